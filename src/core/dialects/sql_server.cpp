// SQL Server 2019 and later. It follows the vendor's documentation, and has never been executed.
#include <fmt/core.h>

#include "core/base/text.h"
#include "core/dialects/guards.h"
#include "core/dialects/lines_view.h"
#include "core/dialects/record_formats.h"
#include "core/dialects/script_styles.h"

namespace tf {
namespace {

std::size_t sqlServerRowBytes(std::size_t before, const SqlType& type) {
  // A longer value can leave the row, and a pointer stays.
  constexpr std::size_t kPointerBytes = 24;
  switch (type.kind) {
    case SqlKind::SmallInt: return before + 2;
    case SqlKind::Integer:
    case SqlKind::Date:
    case SqlKind::Single: return before + 4;
    case SqlKind::BigInt:
    case SqlKind::Timestamp:
    case SqlKind::Double: return before + 8;
    case SqlKind::Decimal: return before + (type.length <= 28 ? 13 : 17);
    case SqlKind::Text:
    case SqlKind::Binary:
    case SqlKind::DecimalText: break;
  }
  return before + std::min(2 * type.length, kPointerBytes) + 2;
}

constexpr EngineLimits kSqlServerLimits{
    .maxNameLength = 120,
    .maxColumns = 1024,
    .maxDecimalDigits = 38,
    .maxRowBytes = 7900,
    .rowBytesAfter = sqlServerRowBytes,
    // ED, GO, QUIT and RESET are commands to sqlcmd at the start of a line.
    .reservedWords =
        "BACKUP BROWSE BULK CASCADE CASE CHECKPOINT CLUSTERED COALESCE COLLATE COMPUTE CONTAINS CONTAINSTABLE "
        "CONVERT CROSS CURRENT_DATE CURRENT_TIME CURRENT_TIMESTAMP CURRENT_USER DBCC DENY DISK DISTRIBUTED DUMP ED "
        "ERRLVL EXCEPT EXIT EXTERNAL FILLFACTOR FOREIGN FREETEXT FREETEXTTABLE FULL GO HOLDLOCK IDENTITY "
        "IDENTITYCOL IDENTITY_INSERT IF INNER JOIN KEY KILL LEFT LINENO LOAD MERGE NATIONAL NOCHECK NONCLUSTERED "
        "NULLIF OFF OFFSETS OPENDATASOURCE OPENQUERY OPENROWSET OPENXML OUTER OVER PERCENT PIVOT PLAN PRIMARY PRINT "
        "PROC QUIT RAISERROR READTEXT RECONFIGURE REFERENCES REPLICATION RESET RESTORE RESTRICT REVERT RIGHT "
        "ROWCOUNT ROWGUIDCOL RULE SAVE SCHEMA SECURITYAUDIT SESSION_USER SETUSER SHUTDOWN STATISTICS SYSTEM_USER "
        "TABLESAMPLE TEXTSIZE TOP TRAN TRY_CONVERT TSEQUAL UNPIVOT UPDATETEXT VARYING WAITFOR WHEN WHILE WITHIN "
        "WRITETEXT",
    .reservedObjectNames = "DBO GUEST SYS INSERTED DELETED",
    .holdsSpecialReals = false,
    .maxTextLength = 4000,
    .maxRoleNameLength = 128,
};

// For where the grammar takes no expression.
std::string unicodeConstant(std::string_view text) { return fmt::format("N'{}'", replaceAll(text, "'", "''")); }

class SqlServer final : public Dialect {
 public:
  [[nodiscard]] const EngineLimits& limits() const override { return kSqlServerLimits; }
  [[nodiscard]] const ScriptStyle& style() const override { return sqlServerScriptStyle(); }
  [[nodiscard]] const GuardWriter* guardWriter() const override { return &sqlServerGuards(); }

  [[nodiscard]] std::string typeName(const SqlType& type) const override {
    switch (type.kind) {
      case SqlKind::SmallInt: return "smallint";
      case SqlKind::Integer: return "int";
      case SqlKind::BigInt: return "bigint";
      case SqlKind::Decimal: return fmt::format("decimal({})", precisionOf(type));
      case SqlKind::Date: return "date";
      case SqlKind::Timestamp: return "datetime2(6)";
      case SqlKind::Single: return "real";
      case SqlKind::Double: return "float";
      case SqlKind::DecimalText: return fmt::format("varchar({})", decimalTextLength(type));
      case SqlKind::Text: return fmt::format("nvarchar({}) COLLATE Latin1_General_100_BIN2", type.length);
      case SqlKind::Binary: break;
    }
    return type.length <= kLongestVarbinary ? fmt::format("varbinary({})", type.length) : "varbinary(max)";
  }

  [[nodiscard]] std::string literal(const Cell& cell) const override {
    if (cell.kind() == Cell::Kind::Binary) return "0x" + toHex(cell.bytes());
    if (cell.kind() != Cell::Kind::Text) return Dialect::literal(cell);
    // The server drops a backslash and the line end after it, and sqlcmd looks for commands on every line.
    return replaceAll(replaceAll(unicodeConstant(cell.text()), "\r", "' + NCHAR(13) + N'"), "\n", "' + NCHAR(10) + N'");
  }

  // Each statement is a batch, which CREATE TRIGGER needs and which lets sqlcmd stop at the first error.
  [[nodiscard]] std::string terminated(const std::string& statement) const override { return statement + ";\nGO\n"; }

  [[nodiscard]] Statements failUnless(const std::string& condition, const std::string& message) const override {
    return {fmt::format("IF NOT ({})\n  THROW 50000, {}, 1", condition, unicodeConstant(message))};
  }

  [[nodiscard]] Statements provideSchema(std::string_view schema) const override {
    return {fmt::format("IF SCHEMA_ID('{0}') IS NULL EXEC ('CREATE SCHEMA {0}')", schema)};
  }

  [[nodiscard]] std::string provideTable(const Schema& schema, const Table& table) const override {
    return fmt::format("IF OBJECT_ID('{}') IS NULL {}", qualified(schema.name, table), createTable(schema, table));
  }

  [[nodiscard]] std::unique_ptr<RecordFormat> recordFormat(const Schema& /*schema*/, const Table& table,
                                                           const LoadFile& /*file*/) const override {
    return makeBcpFormat(table);
  }

  [[nodiscard]] Ddl addForeignKey(const Schema& schema, const Table& table, const Link& link) const override {
    return {{fmt::format("{} WITH {} ADD {}", alter(schema, table), link.hasOrphans ? "NOCHECK" : "CHECK",
                         foreignKey(schema, table, link))}};
  }

  // There are no BEFORE triggers. Defaults give the numbers, and INSTEAD OF triggers add parents ahead of their rows.
  [[nodiscard]] Ddl addAutomation(const Schema& schema, const Table& table) const override {
    const std::string sequence = qualified(schema.name, table.sequenceName);
    const std::string name = qualified(schema.name, table);
    Statements statements{fmt::format("CREATE SEQUENCE {} AS bigint START WITH {} {}", sequence,
                                      raw(table.lastSequence) + 1, schema.cacheSequences ? "CACHE" : "NO CACHE")};
    const std::vector<std::string> controls = controlColumnNames(table);
    for (std::size_t i = 0; i < controls.size(); ++i) {
      statements.push_back(fmt::format("{} ADD CONSTRAINT {} DEFAULT (NEXT VALUE FOR {}) FOR {}", alter(schema, table),
                                       defaultName(table, i), sequence, controls[i]));
    }
    std::string parents;
    std::string moves;
    const std::string sameRow = fmt::format("{0} t JOIN inserted i ON i.{1} = t.{1}", name, controls[0]);
    for (const Link& link : table.links) {
      const std::string& key = table.columns[link.column].name;
      if (hasAutomaticParent(schema.plan, link)) {
        const Table& parent = *schema.plan.find(link.parent);
        parents += fmt::format(
            "  INSERT INTO {0} ({1}) SELECT k.{2} FROM (SELECT DISTINCT {2} FROM inserted) k\n"
            "    WHERE NOT EXISTS (SELECT 1 FROM {0} p WITH (UPDLOCK, HOLDLOCK) WHERE p.{1} = k.{2});\n",
            qualified(schema.name, parent), parent.key().name, key);
      }
      if (!link.placeColumn) continue;
      moves += fmt::format("  UPDATE t SET {0} = NEXT VALUE FOR {1} FROM {2} WHERE i.{3} <> t.{3};\n",
                           table.columns[*link.placeColumn].name, sequence, sameRow, key);
    }
    const auto addTrigger = [&](TriggerRole role, std::string_view event, const std::string& body) {
      statements.push_back(fmt::format("CREATE TRIGGER {} ON {} INSTEAD OF {} AS\nBEGIN\n  SET NOCOUNT ON;\n{}END",
                                       qualified(schema.name, table.trigger(role)), name, event, body));
    };
    if (!parents.empty()) {
      addTrigger(
          TriggerRole::Parents, "INSERT",
          fmt::format("{0}  INSERT INTO {1} ({2})\n    SELECT {2} FROM inserted;\n", parents, name, columnList(table)));
    }
    if (!parents.empty() || !moves.empty()) {
      std::vector<std::string> assignments;
      for (const Column& column : table.columns) {
        if (column.showsField()) assignments.push_back(fmt::format("{0} = i.{0}", column.name));
      }
      // The trigger would otherwise drop such a change without a word.
      std::string refusals;
      for (const std::string& control : controls)
        refusals += fmt::format("  IF UPDATE({0}) THROW 50000, '{0} cannot be changed', 1;\n", control);
      addTrigger(TriggerRole::Update, "UPDATE",
                 fmt::format("{}{}{}  UPDATE t SET {}\n    FROM {};\n", refusals, parents, moves,
                             join(assignments, ", "), sameRow));
    }
    return {statements};
  }

  [[nodiscard]] Statements dropAutomation(const Schema& schema, const Table& table) const override {
    Statements statements;
    for (const TriggerRole role : {TriggerRole::Parents, TriggerRole::Update}) {
      statements.push_back("DROP TRIGGER IF EXISTS " + qualified(schema.name, table.trigger(role)));
    }
    for (std::size_t i = 0; i <= table.links.size(); ++i)
      statements.push_back(dropConstraint(schema, table, defaultName(table, i)));
    statements.push_back("DROP SEQUENCE IF EXISTS " + qualified(schema.name, table.sequenceName));
    return statements;
  }

  [[nodiscard]] Statements dropForeignKey(const Schema& schema, const Table& table, const Link& link) const override {
    return {dropConstraint(schema, table, link.foreignKey)};
  }

  [[nodiscard]] Statements dropIndex(const Schema& schema, const Table& table, const Index& index) const override {
    return {fmt::format("DROP INDEX IF EXISTS {} ON {}", index.name, qualified(schema.name, table))};
  }

  [[nodiscard]] std::string viewNames(const Schema& schema) const override {
    return fmt::format(
        "SELECT UPPER(name) COLLATE Latin1_General_100_BIN2 AS name FROM sys.views WHERE schema_id = SCHEMA_ID('{}')",
        schema.name);
  }

  [[nodiscard]] Statements dropViews(const Schema& schema, const std::string& names) const override {
    return {
        fmt::format("DECLARE @drops nvarchar(max) = (SELECT STRING_AGG(CAST(N'DROP VIEW {}.' AS nvarchar(max)) + "
                    "QUOTENAME(name), N';')\n"
                    "  FROM ({}) o);\nIF @drops IS NOT NULL EXEC (@drops)",
                    schema.name, names)};
  }

  [[nodiscard]] std::string attachedObjects(const Schema& schema, const Table& table) const override {
    return fmt::format(
        "SELECT UPPER(name) AS name FROM sys.indexes WHERE object_id = OBJECT_ID('{0}') AND name IS NOT NULL\n"
        "  UNION SELECT UPPER(name) FROM sys.triggers WHERE parent_id = OBJECT_ID('{0}')",
        qualified(schema.name, table));
  }

  // A logon serves the whole server, so ours is known by its user in this database.
  [[nodiscard]] std::string roleIsOurs(const Schema& schema, const Role& role) const override {
    return fmt::format(
        "(SUSER_ID('{0}') IS NULL AND DATABASE_PRINCIPAL_ID('{0}') IS NULL)\n"
        "    OR EXISTS (SELECT 1 FROM sys.database_principals WHERE name = '{0}' AND default_schema_name = '{1}'\n"
        "      AND (SUSER_ID('{0}') IS NULL OR sid = SUSER_SID('{0}')))",
        role.name, schema.name);
  }

  // A new user has no old rights. One transaction, since a login left without its user would no longer be ours.
  [[nodiscard]] Statements provideRole(const Schema& schema, const Role& role,
                                       const std::string& /*tablespace*/) const override {
    const bool logsOn = !role.password.empty();
    Statements steps{"BEGIN TRANSACTION", "DROP USER IF EXISTS " + role.name};
    if (logsOn) {
      // A class's short password would fail the server's policy.
      steps.push_back(
          fmt::format("IF SUSER_ID('{0}') IS NULL CREATE LOGIN {0} {1}\n  ELSE ALTER LOGIN {0} {1}", role.name,
                      fmt::format("WITH PASSWORD = {}, CHECK_POLICY = OFF", unicodeConstant(role.password.reveal()))));
    } else {
      steps.push_back(fmt::format("IF SUSER_ID('{0}') IS NOT NULL DROP LOGIN {0}", role.name));
    }
    steps.push_back(fmt::format("CREATE USER {} {} WITH DEFAULT_SCHEMA = {}", role.name,
                                logsOn ? "FOR LOGIN " + role.name : "WITHOUT LOGIN", schema.name));
    steps.emplace_back("COMMIT");
    return {join(steps, ";\n")};
  }

 protected:
  // STRING_AGG takes no expression as its separator, so each line brings its own. nvarchar(max) lifts its length limit.
  [[nodiscard]] std::string linesQuery(const Schema& schema, const Table& table, const LinesView& view) const override {
    return groupedLines(schema, table, view,
                        fmt::format("SUBSTRING(STRING_AGG(CAST({} AS nvarchar(max)) + COALESCE({}, N''), N'')\n    "
                                    "WITHIN GROUP (ORDER BY {}), {}, 2147483647)",
                                    quoted(view.separator), table.columns[view.text].name,
                                    linesOrder(table, view,
                                               [](const std::string& column) {
                                                 return decimalTextOrder(
                                                     column, fmt::format("CHARINDEX('.', {} + '.')", column));
                                               }),
                                    view.separator.size() + 1));
  }

  // A place's default is added with its sequence.
  [[nodiscard]] std::string columnDefinition(const Table& table, ColumnIndex index) const override {
    const Column& column = table.columns[index];
    if (column.role == ColumnRole::Place) return column.name + " bigint NOT NULL";
    return Dialect::columnDefinition(table, index) + (column.nullable ? " NULL" : "");
  }

 private:
  // No other name has a dollar sign.
  static std::string defaultName(const Table& table, std::size_t control) {
    return fmt::format("{}${}", table.sequenceName, control);
  }

  [[nodiscard]] std::string dropConstraint(const Schema& schema, const Table& table, const std::string& name) const {
    return fmt::format("IF OBJECT_ID('{}') IS NOT NULL {} DROP CONSTRAINT {}", qualified(schema.name, name),
                       alter(schema, table), name);
  }
};

}  // namespace

const Dialect& sqlServerDialect() {
  static const SqlServer kDialect;
  return kDialect;
}

}  // namespace tf
