#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/base/text.h"
#include "core/dialects/dialect.h"
#include "core/dialects/formulas.h"
#include "core/dialects/guards.h"
#include "core/dialects/lines_view.h"
#include "core/dialects/script_styles.h"
#include "core/dialects/trigger_parts.h"

namespace tf {
namespace {

constexpr EngineLimits kSqliteLimits{
    .maxNameLength = 128,
    .maxColumns = 2000,
    .maxDecimalDigits = 0,
    .hasSchemas = false,
    .sequenceIsRowId = true,
    // The keywords that SQLite will not take as a name in every place, and the names of the row id.
    .reservedWords =
        "AUTOINCREMENT CASE COLLATE CROSS CURRENT_DATE CURRENT_TIME CURRENT_TIMESTAMP DEFERRABLE EXCEPT FALSE FOREIGN "
        "FULL INDEXED INNER ISNULL JOIN LEFT LIMIT NATURAL NOTHING NOTNULL OUTER PRIMARY RAISE REFERENCES RIGHT TRUE "
        "WHEN OID",
    .reservedObjectNames = "IF NEW OLD",
    .reservedTablePrefix = "SQLITE_",
    .keepsChains = true,
};

// Newer shells start in defensive mode. The command prints the setting.
constexpr std::string_view kAllowSchemaEdits = ".once /dev/null\n.dbconfig defensive off";

// The shell's .import has no way to give NULL, a blob or an exact real, so the data is INSERT statements.
class InsertFormat final : public RecordFormat {
 public:
  InsertFormat(const Dialect& dialect, const Table& table, LoadFile file)
      : dialect_(dialect), table_(table), file_(std::move(file)) {}

  void encode(Row row, std::string& out) override {
    out.append("INSERT INTO ").append(table_.name).append(" VALUES");
    for (const Cell& cell : row) out.append(&cell == row.data() ? "(" : ",").append(dialect_.literal(cell));
    out += ");\n";
  }

  [[nodiscard]] std::string controlFile() const override {
    return fmt::format("{}.read {}\n{}", sqliteScriptStyle().prologue, file_.dataName, sqliteScriptStyle().epilogue);
  }

 private:
  const Dialect& dialect_;
  const Table& table_;
  LoadFile file_;
};

// SQLite does not always round decimal text correctly, and the shell's ieee754() is exact.
std::string exactReal(double value) {
  constexpr int kSignificandBits = 53;
  if (std::isinf(value)) return value < 0 ? "-9e999" : "9e999";
  if (value == std::trunc(value) && std::abs(value) < 1e15) return fmt::format("{:.0f}", value);
  int exponent = 0;
  const double fraction = std::frexp(value, &exponent);
  return fmt::format("ieee754({:.0f},{})", std::ldexp(fraction, kSignificandBits), exponent - kSignificandBits);
}

class Sqlite final : public Dialect {
 public:
  [[nodiscard]] const EngineLimits& limits() const override { return kSqliteLimits; }
  [[nodiscard]] const ScriptStyle& style() const override { return sqliteScriptStyle(); }
  [[nodiscard]] const GuardWriter* guardWriter() const override { return &sqliteGuards(); }

  [[nodiscard]] std::string typeName(const SqlType& type) const override {
    switch (type.kind) {
      case SqlKind::SmallInt:
      case SqlKind::Integer:
      case SqlKind::BigInt: return "INTEGER";
      case SqlKind::Single:
      case SqlKind::Double: return "REAL";
      case SqlKind::Decimal:
      case SqlKind::DecimalText:
      case SqlKind::Date:
      case SqlKind::Timestamp:
      case SqlKind::Text: return "TEXT";
      case SqlKind::Binary: break;
    }
    return "BLOB";
  }

  [[nodiscard]] std::string literal(const Cell& cell) const override {
    if (cell.kind() == Cell::Kind::Real) return exactReal(cell.real());
    // The shell reads by lines, and drops a carriage return at the end of one.
    const bool breaksLine = cell.kind() == Cell::Kind::Text && cell.text().find_first_of("\r\n") != std::string::npos;
    return breaksLine ? fmt::format("CAST(X'{}' AS TEXT)", toHex(cell.bytes())) : Dialect::literal(cell);
  }

  [[nodiscard]] std::string terminated(const std::string& statement) const override {
    return statement.starts_with('.') ? statement + "\n" : Dialect::terminated(statement);
  }

  [[nodiscard]] Statements failUnless(const std::string& condition, const std::string& message) const override {
    return {fmt::format("CREATE TEMP TABLE ot$check (holds CONSTRAINT {} CHECK (holds))", quoted(message)),
            "INSERT INTO ot$check SELECT " + condition, "DROP TABLE ot$check"};
  }

  [[nodiscard]] std::unique_ptr<RecordFormat> recordFormat(const Schema& /*schema*/, const Table& table,
                                                           const LoadFile& file) const override {
    return std::make_unique<InsertFormat>(*this, table, file);
  }

  // Foreign keys are part of CREATE TABLE.
  [[nodiscard]] Ddl addForeignKey(const Schema& /*schema*/, const Table& /*table*/,
                                  const Link& /*link*/) const override {
    return {};
  }
  [[nodiscard]] Statements dropForeignKey(const Schema& /*schema*/, const Table& /*table*/,
                                          const Link& /*link*/) const override {
    return {};
  }

  [[nodiscard]] Statements dropAutomation(const Schema& /*schema*/, const Table& table) const override {
    Statements statements;
    for (const std::string& trigger : table.triggerNames) statements.push_back("DROP TRIGGER IF EXISTS " + trigger);
    return statements;
  }

  [[nodiscard]] Statements dropIndex(const Schema& /*schema*/, const Table& /*table*/,
                                     const Index& index) const override {
    return {"DROP INDEX IF EXISTS " + index.name};
  }

  [[nodiscard]] std::string emptyTable(const std::string& qualifiedName) const override {
    return "DELETE FROM " + qualifiedName;
  }

  [[nodiscard]] std::string viewNames(const Schema& /*schema*/) const override {
    return "SELECT upper(name) AS name FROM sqlite_master WHERE type = 'view'";
  }

  // SQLite has no dynamic SQL, but a view is nothing more than its row in the schema table.
  [[nodiscard]] Statements dropViews(const Schema& /*schema*/, const std::string& names) const override {
    Statements statements = failUnless(
        fmt::format("NOT EXISTS (SELECT 1 FROM sqlite_master WHERE type = 'trigger' AND upper(tbl_name) IN ({}))",
                    names),
        "a view of notes has a trigger that TurboFerry did not make; save and remove it first");
    append(statements, {std::string(kAllowSchemaEdits), "PRAGMA writable_schema = ON",
                        fmt::format("DELETE FROM sqlite_master WHERE type = 'view' AND upper(name) IN ({})", names),
                        "PRAGMA writable_schema = OFF"});
    // Undoing a change of schema makes every version read the schema again. Older ones take RESET for OFF.
    append(statements, {"SAVEPOINT reread", "CREATE TABLE ot$reread (n)", "ROLLBACK TO reread", "RELEASE reread"});
    return statements;
  }

  [[nodiscard]] std::string attachedObjects(const Schema& /*schema*/, const Table& table) const override {
    return fmt::format(
        "SELECT upper(name) AS name FROM sqlite_master WHERE upper(tbl_name) = '{}' AND type IN ('index', 'trigger')",
        table.name);
  }

  [[nodiscard]] StorageCosts storageCosts() const override {
    return {.pageBytes = 16384,
            .rowBytes = 5,
            .indexEntryBytes = 7,
            .indexHeaderPages = 0,
            .fillPercent = 100,
            .packsIntegers = true};
  }

  [[nodiscard]] std::string spaceQuery(const Schema& /*schema*/, const Table& table) const override {
    return fmt::format(
        "SELECT sum(iif(m.type = 'table', s.pgsize, 0)), sum(iif(m.type = 'index', s.pgsize, 0)) "
        "FROM sqlite_master m CROSS JOIN dbstat s ON s.name = m.name AND s.aggregate = 1 "
        "WHERE upper(m.tbl_name) = '{}' AND m.type IN ('table', 'index')",
        table.name);
  }

  [[nodiscard]] Ddl addAutomation(const Schema& schema, const Table& table) const override {
    return sqliteAutomation(schema, table);
  }
  [[nodiscard]] const ChainKeeping* chainKeeping() const override { return &sqliteChainKeeping(); }
  [[nodiscard]] const Formulas* formulas() const override { return &sqliteFormulas(); }

  [[nodiscard]] Statements raiseSequence(const Schema& /*schema*/, const Table& table) const override {
    return {
        fmt::format("INSERT INTO sqlite_sequence SELECT '{0}', 0 WHERE '{0}' NOT IN (SELECT name FROM sqlite_sequence)",
                    table.name),
        fmt::format("UPDATE sqlite_sequence SET seq = max(seq, {}) WHERE name = '{}'", table.lastSequence, table.name)};
  }

 protected:
  // Before 3.44, only a window orders an aggregate. group_concat() loses the separators after blank first lines, so
  // each line brings its own.
  [[nodiscard]] std::string linesQuery(const Schema& schema, const Table& table, const LinesView& view) const override {
    const std::string keys = columnList(table, view.key);
    const std::string& text = table.columns[view.text].name;
    const auto joined = [&](const std::string& partition) {
      return fmt::format(
          "coalesce(substr(group_concat({} || coalesce({}, ''), '') OVER ({}ORDER BY {}\n"
          "    ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING), {}), '')",
          separatorExpression(view, "char"), text, partition,
          linesOrder(table, view,
                     [](const std::string& column) {
                       return decimalTextOrder(column, fmt::format("instr({} || '.', '.')", column));
                     }),
          view.separator.size() + 1);
    };
    // Without an index on the key, use one window over the table, although that copies a key's text for each of its
    // lines. With one, it is quicker to look up each key's lines.
    if (!table.isKeyOrLink(view.key.at(0))) {
      return fmt::format(
          "SELECT {0}, {1} FROM (SELECT {0}, row_number() OVER (PARTITION BY {0}) AS line$,\n  {2} AS {1}\nFROM {3}) "
          "WHERE line$ = 1",
          keys, text, joined(fmt::format("PARTITION BY {} ", keys)), table.name);
    }
    std::vector<std::string> sameKey;
    for (const ColumnIndex key : view.key)
      sameKey.push_back(fmt::format("line$.{0} IS {1}.{0}", table.columns[key].name, table.name));
    return groupedLines(
        schema, table, view,
        fmt::format("(SELECT {}\n    FROM {} line$ WHERE {} LIMIT 1)", joined(""), table.name, join(sameKey, " AND ")));
  }

  [[nodiscard]] std::string columnDefinition(const Table& table, ColumnIndex index) const override {
    const Column& column = table.columns[index];
    return column.role == ColumnRole::Sequence ? column.name + " INTEGER PRIMARY KEY AUTOINCREMENT"
                                               : Dialect::columnDefinition(table, index);
  }

  [[nodiscard]] Statements tableConstraints(const Schema& schema, const Table& table) const override {
    Statements constraints;
    for (const Link& link : linksWithParents(schema.plan, table))
      constraints.push_back(foreignKey(schema, table, link));
    return constraints;
  }
};

}  // namespace

const Dialect& sqliteDialect() {
  static const Sqlite kDialect;
  return kDialect;
}

}  // namespace tf
