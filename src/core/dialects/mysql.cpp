// MySQL 8 and MariaDB. A schema is a database.
#include <fmt/core.h>

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/dialects/guards.h"
#include "core/dialects/lines_view.h"
#include "core/dialects/mysql_formulas.h"
#include "core/dialects/mysql_layout.h"
#include "core/dialects/mysql_words.h"
#include "core/dialects/record_formats.h"
#include "core/dialects/script_styles.h"
#include "core/plan/catalog_tables.h"

namespace tf {
namespace {

// A row of plain ASCII. A set is folded if even that is too long; MysqlLayout deals with the longest rows.
std::size_t mysqlRowBytes(std::size_t before, const SqlType& type) {
  // InnoDB moves a longer value out of the row, and leaves a pointer.
  constexpr std::size_t kLongestInline = 255;
  constexpr std::size_t kPointerBytes = 22;
  const std::size_t longest = type.kind == SqlKind::Text ? 4 * type.length : type.length;
  if (longest > kLongestInline) return before + kPointerBytes;
  return before + (type.kind == SqlKind::Text || type.kind == SqlKind::Binary ? type.length + 1 : type.length / 2 + 4);
}

// Throws for a table that could hold no row at all.
bool mysqlHoldsEveryRow(const Table& table) {
  const MysqlLayout layout(table);
  if (layout.longestKeyBytes() > MysqlLayout::kMaxKeyBytes) {
    throw outputError("{} has a key that needs {} bytes, and an index of InnoDB holds {}; choose another engine",
                      table.sourceName, layout.longestKeyBytes(), MysqlLayout::kMaxKeyBytes);
  }
  return layout.holdsEveryRow();
}

constexpr EngineLimits kMysqlLimits{
    .maxNameLength = 64,
    .maxColumns = 1017,
    .maxDecimalDigits = 65,
    .maxRowBytes = 7900,
    .rowBytesAfter = mysqlRowBytes,
    .holdsEveryRow = mysqlHoldsEveryRow,
    .reservedWords =
        "ACCESSIBLE ARRAY ASENSITIVE BEFORE BIGINT BINARY BLOB CASCADE CASE CHANGE COLLATE CONDITION CONVERT CROSS "
        "CUBE CUME_DIST CURRENT_DATE CURRENT_ROLE CURRENT_TIME CURRENT_USER DATABASES DAY_HOUR DAY_MICROSECOND "
        "DAY_MINUTE DAY_SECOND DELAYED DELETE_DOMAIN_ID DENSE_RANK DETERMINISTIC DISTINCTROW DIV DO_DOMAIN_IDS DUAL "
        "EACH ELSEIF EMPTY ENCLOSED ESCAPED EXCEPT EXIT FALSE FIRST_VALUE FLOAT4 FLOAT8 FOREIGN FULLTEXT GENERATED "
        "GROUPING GROUPS HIGH_PRIORITY HOUR_MICROSECOND HOUR_MINUTE HOUR_SECOND IF IGNORE INFILE INNER INOUT "
        "INSENSITIVE INT INT1 INT2 INT3 INT4 INT8 IO_AFTER_GTIDS IO_BEFORE_GTIDS ITERATE JOIN JSON_TABLE KEY KEYS KILL "
        "LAG LAST_VALUE LATERAL LEAD LEAVE LEFT LIMIT LINEAR LINES LOAD LOCALTIME LOCALTIMESTAMP LONGBLOB LONGTEXT "
        "LOOP LOW_PRIORITY MANUAL MASTER_BIND MATCH MAXVALUE MEDIUMBLOB MEDIUMINT MEDIUMTEXT MEMBER MIDDLEINT "
        "MINUTE_SECOND MOD MODIFIES NATURAL NTH_VALUE NTILE OFFSET OPTIMIZE OPTIMIZER_COSTS OPTIONALLY OUT OUTER "
        "OUTFILE OVER PAGE_CHECKSUM PARALLEL PARSE_VCOL_EXPR PERCENT_RANK PORTION PRIMARY PURGE QUALIFY RANGE RANK "
        "READS READ_WRITE RECURSIVE REFERENCES REF_SYSTEM_ID REGEXP REPEAT REQUIRE RESIGNAL RESTRICT RIGHT RLIKE "
        "ROW_NUMBER SCHEMA SCHEMAS SENSITIVE SEPARATOR SHOW SIGNAL SPATIAL SPECIFIC SQLEXCEPTION SQLSTATE "
        "SQL_BIG_RESULT SQL_CACHE SQL_NO_CACHE SQL_SMALL_RESULT SSL STARTING STATS_PERSISTENT STORED STRAIGHT_JOIN "
        "SYSTEM TABLESAMPLE TERMINATED TINYBLOB TINYINT TINYTEXT TRUE UNDO UNLOCK USAGE UTC_DATE UTC_TIME "
        "UTC_TIMESTAMP VARBINARY VARCHARACTER VARYING VIRTUAL WHEN WHILE WINDOW WRITE XOR YEAR_MONTH ZEROFILL "
        "DB_ROW_ID DB_TRX_ID DB_ROLL_PTR FTS_DOC_ID",
    .reservedObjectNames = "MYSQL SYS NEW OLD",
    .holdsSpecialReals = false,
    .maxRoleNameLength = 32,
};

// The one row of a sequence's table holds the last number given out.
constexpr std::string_view kCounter = "LAST_SEQ_NO";
// Tells a table's own primary key from one that somebody else added.
constexpr std::string_view kOwnKeyComment = "TurboFerry";

// A server may insist on a primary key from the moment that a table is made.
std::string mysqlPrimaryKey(const Table& table) {
  if (table.kind != TableKind::Support && table.kind != TableKind::Shared)
    return table.columns[table.sequenceColumn()].name;
  if (!table.indexes.empty()) return columnList(table, table.indexes[0].columns);
  const auto is = [&](CatalogTable which) { return table.name == catalogTable(which).name; };
  if (is(CatalogTable::Sync)) return "DBNAME";
  if (is(CatalogTable::Database)) return "TIBASE_NAME";
  if (is(CatalogTable::Set)) return "TIBASE_NAME, TISET_NO";
  return is(CatalogTable::SetField) ? "TIBASE_NAME, TISET_NO, COLUMN_NAME" : "TIBASE_NAME, TISET_NO, TIKEY_SEQ_NO";
}

// Refuses a row now that the server would refuse in the middle of the load.
class MeasuredFormat final : public RecordFormat {
 public:
  MeasuredFormat(std::unique_ptr<RecordFormat> format, const Table& table)
      : format_(std::move(format)), table_(table), layout_(table) {}

  void encode(Row row, std::string& out) override {
    if (const std::size_t bytes = layout_.rowBytes(row); bytes > MysqlLayout::kMaxRowBytes) {
      throw outputError("{}: row {} needs {} bytes, and InnoDB holds {}; make some text items binary with a rule",
                        table_.sourceName, row[table_.sequenceColumn()].integer(), bytes, MysqlLayout::kMaxRowBytes);
    }
    format_->encode(row, out);
  }
  [[nodiscard]] std::string controlFile() const override { return format_->controlFile(); }

 private:
  std::unique_ptr<RecordFormat> format_;
  const Table& table_;
  MysqlLayout layout_;
};

class Mysql final : public Dialect {
 public:
  [[nodiscard]] const EngineLimits& limits() const override { return kMysqlLimits; }
  [[nodiscard]] const ScriptStyle& style() const override { return mysqlScriptStyle(); }
  [[nodiscard]] const GuardWriter* guardWriter() const override { return &mysqlGuards(); }

  [[nodiscard]] std::string typeName(const SqlType& type) const override {
    constexpr std::size_t kLongestVarbinary = 8000;
    switch (type.kind) {
      case SqlKind::SmallInt: return "SMALLINT";
      case SqlKind::Integer: return "INT";
      case SqlKind::BigInt: return "BIGINT";
      case SqlKind::Decimal: return fmt::format("DECIMAL({})", precisionOf(type));
      case SqlKind::Date: return "DATE";
      case SqlKind::Timestamp: return "DATETIME(6)";
      // A FLOAT is shown, and dumped, with only six digits.
      case SqlKind::Single:
      case SqlKind::Double: return "DOUBLE";
      case SqlKind::DecimalText: return fmt::format("VARCHAR({})", decimalTextLength(type));
      case SqlKind::Text: return fmt::format("VARCHAR({})", type.length);
      case SqlKind::Binary: break;
    }
    return type.length <= kLongestVarbinary ? fmt::format("VARBINARY({})", type.length) : "BLOB";
  }

  [[nodiscard]] std::string literal(const Cell& cell) const override {
    const std::string standard = Dialect::literal(cell);
    return replaceAll(replaceAll(replaceAll(standard, "\\", "\\\\"), "\r", "\\r"), "\n", "\\n");
  }

  [[nodiscard]] std::string terminated(const std::string& statement) const override {
    const std::string text = quoteNewerReservedWords(statement);
    return text.ends_with("\nEND") ? fmt::format("DELIMITER //\n{}//\nDELIMITER ;\n", text) : Dialect::terminated(text);
  }

  // SIGNAL works only in stored programs, so the message is raised as a value that a setting refuses.
  [[nodiscard]] Statements failUnless(const std::string& condition, const std::string& message) const override {
    return {fmt::format("SET @ot_mode = IF({}, @@sql_mode, {})", condition, quoted(replaceAll(message, ",", ""))),
            "SET SESSION sql_mode = @ot_mode"};
  }

  // In strict mode, InnoDB refuses a table whose longest row would not fit.
  [[nodiscard]] Statements prepareSession(const Schema& schema) const override {
    if (std::ranges::all_of(schema.plan.tables, mysqlHoldsEveryRow)) return {};
    return {"SET SESSION innodb_strict_mode = OFF"};
  }

  [[nodiscard]] std::unique_ptr<RecordFormat> recordFormat(const Schema& schema, const Table& table,
                                                           const LoadFile& file) const override {
    std::vector<std::string> fields;
    std::vector<std::string> conversions;
    for (const Column& column : table.columns) {
      const bool isHex = column.type.kind == SqlKind::Binary;
      fields.push_back((isHex ? "@" : "") + column.name);
      if (isHex) conversions.push_back(fmt::format("{0} = UNHEX(@{0})", column.name));
    }
    Statements statements{fmt::format("LOAD DATA LOCAL INFILE '{}' INTO TABLE {} CHARACTER SET utf8mb4\n  ({}){}{}",
                                      file.dataName, qualified(schema.name, table), join(fields, ", "),
                                      conversions.empty() ? "" : "\n  SET ", join(conversions, ", ")),
                          "SHOW WARNINGS LIMIT 5"};
    // A local load only warns of a value that it had to change, or a row that it skipped.
    append(statements, failUnless("@@warning_count = 0", file.dataName + " loaded with warnings"));
    std::string control(style().prologue);
    for (const std::string& statement : statements) control += terminated(statement);
    std::unique_ptr<RecordFormat> format = makeTabbedFormat(control, "");
    if (table.kind == TableKind::Support || mysqlHoldsEveryRow(table)) return format;
    return std::make_unique<MeasuredFormat>(std::move(format), table);
  }

  [[nodiscard]] Ddl addForeignKey(const Schema& schema, const Table& table, const Link& link) const override {
    const std::string add = fmt::format("{} ADD {}", alter(schema, table), foreignKey(schema, table, link));
    if (!link.hasOrphans) return {{add}};
    return {{"SET foreign_key_checks = 0", add, "SET foreign_key_checks = 1"}};
  }

  // MySQL has no sequences, and an AUTO_INCREMENT value is not known in time to be a place.
  [[nodiscard]] Ddl addAutomation(const Schema& schema, const Table& table) const override {
    const std::string sequence = qualified(schema.name, table.sequenceName);
    const std::string next =
        fmt::format("UPDATE {0} SET {1} = {1} + 1; SELECT {1} INTO next$ FROM {0} FOR UPDATE;", sequence, kCounter);
    Statements statements{fmt::format("CREATE TABLE {} ({} BIGINT NOT NULL, ONLY_ROW INT PRIMARY KEY) ENGINE = InnoDB",
                                      sequence, kCounter),
                          fmt::format("INSERT INTO {} VALUES ({}, 1)", sequence, table.lastSequence)};
    std::string numbering = fmt::format("  {}\n", next);
    for (const std::string& column : controlColumnNames(table)) {
      numbering += fmt::format("  IF NEW.{0} = 0 THEN SET NEW.{0} = next$; END IF;\n", column);
    }
    std::string parents;
    std::string moves;
    for (const Link& link : table.links) {
      const std::string& key = table.columns[link.column].name;
      if (hasAutomaticParent(schema.plan, link)) {
        const Table& parent = *schema.plan.find(link.parent);
        parents +=
            fmt::format("  IF NOT {} THEN\n    INSERT INTO {} ({}) VALUES (NEW.{});\n  END IF;\n",
                        parentExists(schema, table, link), qualified(schema.name, parent), parent.key().name, key);
      }
      if (!link.placeColumn) continue;
      moves += fmt::format(
          "  IF NEW.{0} <> OLD.{0} AND NEW.{1} IN (0, OLD.{1}) THEN\n    {2}\n    SET NEW.{1} = next$;\n  END IF;\n",
          key, table.columns[*link.placeColumn].name, next);
    }
    const auto addTrigger = [&](TriggerRole role, std::string_view event, const std::string& body) {
      if (body.empty()) return;
      statements.push_back(
          fmt::format("CREATE TRIGGER {} BEFORE {} ON {} FOR EACH ROW\nBEGIN\n  DECLARE next$ BIGINT;\n{}END",
                      qualified(schema.name, table.trigger(role)), event, qualified(schema.name, table), body));
    };
    addTrigger(TriggerRole::Insert, "INSERT", numbering + mysqlDerivingOnInsert(table));
    addTrigger(TriggerRole::Parents, "INSERT", parents);
    addTrigger(TriggerRole::Update, "UPDATE", parents + moves + mysqlDerivingOnUpdate(table));
    return {statements};
  }

  [[nodiscard]] Statements dropAutomation(const Schema& schema, const Table& table) const override {
    Statements statements;
    for (const TriggerRole role : {TriggerRole::Insert, TriggerRole::Parents, TriggerRole::Update}) {
      statements.push_back("DROP TRIGGER IF EXISTS " + qualified(schema.name, table.trigger(role)));
    }
    statements.push_back(dropTable(qualified(schema.name, table.sequenceName)));
    return statements;
  }

  [[nodiscard]] Statements dropForeignKey(const Schema& schema, const Table& table, const Link& link) const override {
    return dropIfListed(schema, table, "table_constraints", "constraint_name", link.foreignKey, "FOREIGN KEY");
  }

  [[nodiscard]] Statements dropIndex(const Schema& schema, const Table& table, const Index& index) const override {
    return dropIfListed(schema, table, "statistics", "index_name", index.name, "INDEX");
  }

  [[nodiscard]] std::string viewNames(const Schema& schema) const override {
    return fmt::format("SELECT UPPER(table_name) AS name FROM information_schema.views WHERE table_schema = '{}'",
                       schema.name);
  }

  [[nodiscard]] Statements dropViews(const Schema& schema, const std::string& names) const override {
    return {"SET SESSION group_concat_max_len = 1000000",
            fmt::format("SET @ot_step = COALESCE((SELECT CONCAT('DROP VIEW IF EXISTS ', GROUP_CONCAT('{}.', name))\n  "
                        "FROM ({}) o), 'DO 0')",
                        schema.name, names),
            "PREPARE ot_step FROM @ot_step", "EXECUTE ot_step"};
  }

  // my_row_id is the key that MySQL can give to a table that has none.
  [[nodiscard]] std::string attachedObjects(const Schema& schema, const Table& table) const override {
    return fmt::format(
        "SELECT UPPER(index_name) AS name FROM information_schema.statistics\n"
        "    WHERE table_schema = '{0}' AND table_name = '{1}' AND index_comment <> '{2}'\n"
        "    AND NOT (index_name = 'PRIMARY' AND column_name = 'my_row_id')\n"
        "  UNION SELECT UPPER(trigger_name) FROM information_schema.triggers\n"
        "    WHERE event_object_schema = '{0}' AND event_object_table = '{1}'",
        schema.name, table.name, kOwnKeyComment);
  }

  [[nodiscard]] std::string roleIsOurs(const Schema& schema, const Role& role) const override {
    std::vector<std::string> conditions;
    const auto forbid = [&](std::string_view view, const std::string& which) {
      conditions.push_back(
          fmt::format("NOT EXISTS (SELECT 1 FROM information_schema.{}_privileges\n"
                      "    WHERE LOCATE('''{}''@', grantee) = 1 AND {})",
                      view, role.name, which));
    };
    forbid("user", "privilege_type <> 'USAGE'");
    for (const char* view : {"schema", "table", "column"})
      forbid(view, fmt::format("table_schema <> '{}'", schema.name));
    return join(conditions, "\n  AND ");
  }

  // Programs have the class passwords built in, so these must not expire. Each server reads its own comment.
  [[nodiscard]] Statements provideRole(const Schema& /*schema*/, const Role& role,
                                       const std::string& /*tablespace*/) const override {
    return {"DROP USER IF EXISTS " + grantee(role),
            fmt::format("CREATE USER '{0}'@'%' IDENTIFIED BY {1}, '{0}'@'localhost' IDENTIFIED BY {1}\n"
                        "  /*!50706 PASSWORD EXPIRE NEVER */ /*M!100403 PASSWORD EXPIRE NEVER */",
                        role.name, quoted(role.password.reveal()))};
  }

  // Grants outlive their tables here, so they, and not the catalog, tell which users an earlier run made.
  [[nodiscard]] Statements retireOtherRoles(const Schema& schema, const std::string& names) const override {
    return {"SET SESSION group_concat_max_len = 1000000",
            fmt::format("SET @ot_step = COALESCE((SELECT CONCAT('ALTER USER ', GROUP_CONCAT(DISTINCT grantee), "
                        "' ACCOUNT LOCK')\n  FROM information_schema.table_privileges\n"
                        "  WHERE table_schema = '{0}' AND table_name = '{1}' AND grantee REGEXP '{0}_[0-9]+''@'\n"
                        "    AND SUBSTRING_INDEX(SUBSTRING(grantee, 2), '''', 1) NOT IN ({2})), 'DO 0')",
                        schema.name, catalogTable(CatalogTable::Database).name, names),
            "PREPARE ot_step FROM @ot_step", "EXECUTE ot_step"};
  }

 protected:
  // The reader's group_concat_max_len cuts the text with only a warning, so text that is not whole becomes NULL.
  [[nodiscard]] std::string linesQuery(const Schema& schema, const Table& table, const LinesView& view) const override {
    const std::string line = fmt::format("COALESCE({}, '')", table.columns[view.text].name);
    const std::string joined =
        fmt::format("GROUP_CONCAT({} ORDER BY {} SEPARATOR {})", line,
                    linesOrder(table, view,
                               [](const std::string& column) {
                                 return decimalTextOrder(column, fmt::format("INSTR(CONCAT({}, '.'), '.')", column));
                               }),
                    quoted(view.separator));
    return groupedLines(
        schema, table, view,
        fmt::format("CASE WHEN LENGTH({0})\n    = SUM(LENGTH({1})) + {2} * (COUNT(*) - 1)\n  THEN {0} END", joined,
                    line, view.separator.size()));
  }

  [[nodiscard]] std::string columnDefinition(const Table& table, ColumnIndex index) const override {
    const Column& column = table.columns[index];
    std::string usual = Dialect::columnDefinition(table, index);
    if (column.role == ColumnRole::Sequence) return usual + " DEFAULT 0";
    const MysqlLayout::Form form = MysqlLayout(table).form(index);
    if (form == MysqlLayout::Form::Usual) return usual;
    const std::string type = typeName(column.type);
    const auto declaredAs = [&](const std::string& other) { return replaceAll(usual, " " + type, " " + other); };
    if (form == MysqlLayout::Form::ThreeByte) return declaredAs(type + " CHARACTER SET utf8mb3 COLLATE utf8mb3_bin");
    const bool isText = column.type.kind == SqlKind::Text;
    const std::string wider = typeName({column.type.kind, MysqlLayout::kMovableBytes / (isText ? 4 : 1)});
    // MySQL names a check after its table, and adds up to nine characters.
    const bool canCheck = table.name.size() + 9 <= limits().maxNameLength;
    return declaredAs(form == MysqlLayout::Form::Long ? "TEXT" : wider) +
           (canCheck ? fmt::format(" CHECK (CHAR_LENGTH({}) <= {})", column.name, column.type.length) : "");
  }

  [[nodiscard]] Statements tableConstraints(const Schema& /*schema*/, const Table& table) const override {
    return {fmt::format("PRIMARY KEY ({}) COMMENT '{}'", mysqlPrimaryKey(table), kOwnKeyComment)};
  }

  [[nodiscard]] std::string tableOptions(const Table& /*table*/) const override {
    return " ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARACTER SET utf8mb4 COLLATE utf8mb4_bin";
  }

  // An anonymous local account would otherwise be matched ahead of the one for any host.
  [[nodiscard]] std::string grantee(const Role& role) const override {
    return fmt::format("'{0}'@'%', '{0}'@'localhost'", role.name);
  }

 private:
  // MariaDB has IF EXISTS for these, but MySQL has not.
  [[nodiscard]] Statements dropIfListed(const Schema& schema, const Table& table, std::string_view view,
                                        std::string_view column, const std::string& name, std::string_view kind) const {
    return {
        fmt::format("SET @ot_step = IF(EXISTS (SELECT 1 FROM information_schema.{}\n"
                    "    WHERE table_schema = '{}' AND table_name = '{}' AND {} = '{}'),\n  '{} DROP {} {}', 'DO 0')",
                    view, schema.name, table.name, column, name, alter(schema, table), kind, name),
        "PREPARE ot_step FROM @ot_step", "EXECUTE ot_step"};
  }
};

}  // namespace

const Dialect& mysqlDialect() {
  static const Mysql kDialect;
  return kDialect;
}

}  // namespace tf
