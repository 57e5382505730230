#include <fmt/core.h>

#include <algorithm>

#include "core/base/text.h"
#include "core/dialects/formulas.h"
#include "core/dialects/guards.h"
#include "core/dialects/lines_view.h"
#include "core/dialects/postgresql_chain_counts.h"
#include "core/dialects/postgresql_security.h"
#include "core/dialects/record_formats.h"
#include "core/dialects/script_styles.h"
#include "core/dialects/trigger_parts.h"
#include "core/values/charset.h"

namespace tf {
namespace {

std::size_t postgresqlRowBytes(std::size_t before, const SqlType& type) {
  // A longer value is moved out of the row. One of this length, with its alignment, may stay.
  constexpr std::size_t kLongestInline = 27;
  const auto fixed = [before](std::size_t bytes) { return roundUp(before, bytes) + bytes; };
  const auto varying = [&](std::size_t bytes) { return before + std::min(bytes + 1, kLongestInline); };
  switch (type.kind) {
    case SqlKind::SmallInt: return fixed(2);
    case SqlKind::Integer:
    case SqlKind::Date:
    case SqlKind::Single: return fixed(4);
    case SqlKind::BigInt:
    case SqlKind::Timestamp:
    case SqlKind::Double: return fixed(8);
    case SqlKind::Decimal: return varying(type.length / 2 + 6);
    case SqlKind::Text: return varying(type.length * Charset::kMaxUtf8Bytes);
    case SqlKind::DecimalText:
    case SqlKind::Binary: break;
  }
  return varying(type.length);
}

constexpr EngineLimits kPostgresqlLimits{
    .maxNameLength = 63,
    .maxColumns = 1600,
    .maxDecimalDigits = 1000,
    // A page holds 8160, less a row header with the largest NULL bit map.
    .maxRowBytes = 8160 - 224,
    .rowBytesAfter = postgresqlRowBytes,
    .reservedWords =
        "ANALYSE ARRAY ASYMMETRIC BINARY CASE COLLATE COLLATION CONCURRENTLY CROSS CURRENT_CATALOG CURRENT_DATE "
        "CURRENT_ROLE CURRENT_SCHEMA CURRENT_TIME CURRENT_TIMESTAMP CURRENT_USER DEFERRABLE EXCEPT FALSE FOREIGN "
        "FREEZE FULL ILIKE INITIALLY INNER ISNULL JOIN LATERAL LEFT LIMIT LOCALTIME LOCALTIMESTAMP NATURAL NOTNULL "
        "OFFSET OUTER PLACING PRIMARY REFERENCES RIGHT SESSION_USER SIMILAR SYMMETRIC SYSTEM_USER TABLESAMPLE TRUE "
        "VARIADIC VERBOSE WHEN WINDOW "
        "CMAX CMIN CTID TABLEOID XMAX XMIN",
    .reservedObjectNames = "",
    .reservedSchemaPrefix = "PG_",
    .keepsChains = true,
};

class Postgresql final : public PostgresqlSecurity {
 public:
  [[nodiscard]] const EngineLimits& limits() const override { return kPostgresqlLimits; }
  [[nodiscard]] const ScriptStyle& style() const override { return postgresqlScriptStyle(); }
  [[nodiscard]] const GuardWriter* guardWriter() const override { return &postgresqlGuards(); }

  [[nodiscard]] std::string typeName(const SqlType& type) const override {
    switch (type.kind) {
      case SqlKind::SmallInt: return "smallint";
      case SqlKind::Integer: return "integer";
      case SqlKind::BigInt: return "bigint";
      case SqlKind::Decimal: return fmt::format("numeric({})", precisionOf(type));
      case SqlKind::Date: return "date";
      case SqlKind::Timestamp: return "timestamp";
      case SqlKind::Single: return "real";
      case SqlKind::Double: return "double precision";
      case SqlKind::DecimalText: return "text";
      case SqlKind::Text: return fmt::format("varchar({}) COLLATE \"C\"", type.length);
      case SqlKind::Binary: break;
    }
    return "bytea";
  }

  [[nodiscard]] std::string literal(const Cell& cell) const override {
    return cell.kind() == Cell::Kind::Binary ? fmt::format("'\\x{}'", toHex(cell.bytes())) : Dialect::literal(cell);
  }

  // Infinity is read only from a string.
  [[nodiscard]] std::string rowLiteral(const Cell& cell) const override {
    return cell.kind() == Cell::Kind::Real ? quoted(describe(cell)) : literal(cell);
  }
  // The logon may lack the right to make temporary tables.
  [[nodiscard]] std::string_view scratchTableKind() const override { return "UNLOGGED"; }
  [[nodiscard]] std::string evaluatedFirst(const std::string& query) const override {
    return fmt::format("WITH wanted$ AS MATERIALIZED ({}) SELECT * FROM wanted$", query);
  }

  [[nodiscard]] Statements failUnless(const std::string& condition, const std::string& message) const override {
    return {fmt::format("DO $body$ BEGIN\n  IF NOT ({}) THEN RAISE USING MESSAGE = {}; END IF;\nEND $body$", condition,
                        quoted(message))};
  }

  [[nodiscard]] std::unique_ptr<RecordFormat> recordFormat(const Schema& schema, const Table& table,
                                                           const LoadFile& file) const override {
    return makeTabbedFormat(
        fmt::format("{}\\copy {} ({}) FROM '{}' WITH (FORMAT text, ENCODING 'UTF8')\n{}", style().prologue,
                    qualified(schema.name, table), columnList(table), file.dataName, style().epilogue),
        "\\\\x");
  }

  [[nodiscard]] Ddl addPrimaryKey(const Schema& schema, const Table& table, const Index& index) const override {
    const std::string definition = "USING INDEX " + index.name;
    Ddl ddl;
    ddl.add({ObjectKind::Key, table.name, std::string(kPrimaryKeyName), definition},
            fmt::format("{} ADD PRIMARY KEY {}", alter(schema, table), definition));
    return ddl;
  }

  [[nodiscard]] Ddl addForeignKey(const Schema& schema, const Table& table, const Link& link) const override {
    Ddl ddl;
    ddl.add({ObjectKind::Key, table.name, link.foreignKey, reference(schema, table, link),
             link.hasOrphans ? "is not validated" : ""},
            fmt::format("{} ADD {}{}", alter(schema, table), foreignKey(schema, table, link),
                        link.hasOrphans ? " NOT VALID" : ""));
    return ddl;
  }

  [[nodiscard]] Ddl addAutomation(const Schema& schema, const Table& table) const override {
    return postgresqlAutomation(schema, table);
  }
  [[nodiscard]] const ChainKeeping* chainKeeping() const override { return &postgresqlChainKeeping(); }
  [[nodiscard]] const Formulas* formulas() const override { return &postgresqlFormulas(); }

  [[nodiscard]] Statements raiseSequence(const Schema& schema, const Table& table) const override {
    Statements statements;
    for (const std::string& sequence : sequencesOf(table)) {
      statements.push_back(fmt::format(
          "DO $body$ BEGIN PERFORM setval('{0}', {1}) FROM {0} WHERE last_value + is_called::int <= {1}; END $body$",
          qualified(schema.name, sequence), table.lastSequence));
    }
    return statements;
  }

  [[nodiscard]] Statements dropAutomation(const Schema& schema, const Table& table) const override {
    using enum TriggerRole;
    const bool isFirstFormat = schema.plan.format == CatalogFormat::First;
    std::vector roles{Insert, Parents, Update};
    if (!isFirstFormat) roles.insert(roles.end(), {AfterInsert, AfterUpdate, Delete, Truncate});
    Statements statements;
    for (const TriggerRole role : roles) {
      statements.push_back(
          fmt::format("DROP TRIGGER IF EXISTS {} ON {}", table.trigger(role), qualified(schema.name, table)));
      statements.push_back(fmt::format("DROP FUNCTION IF EXISTS {}()", qualified(schema.name, table.trigger(role))));
    }
    if (!isFirstFormat) statements.push_back("DROP FUNCTION IF EXISTS " + countFunctionOf(schema, table));
    for (const std::string& sequence : sequencesOf(table))
      statements.push_back("DROP SEQUENCE IF EXISTS " + qualified(schema.name, sequence));
    return statements;
  }

  [[nodiscard]] Statements dropIndex(const Schema& schema, const Table& table, const Index& index) const override {
    const std::string drop = "DROP INDEX IF EXISTS " + qualified(schema.name, index.name);
    if (!index.primary) return {drop};
    return {fmt::format("{} DROP CONSTRAINT IF EXISTS {}", alter(schema, table), index.name), drop};
  }

  [[nodiscard]] std::string viewNames(const Schema& schema) const override {
    return fmt::format(
        "SELECT upper(viewname) AS name FROM pg_views WHERE schemaname = '{}' AND viewname = lower(viewname)",
        lowerCase(schema.name));
  }

  [[nodiscard]] Statements dropViews(const Schema& schema, const std::string& names) const override {
    return {
        fmt::format("DO $body$ DECLARE view$ text; BEGIN\n  FOR view$ IN {} LOOP\n"
                    "    EXECUTE format('DROP VIEW {}.%I', lower(view$));\n  END LOOP;\nEND $body$",
                    names, schema.name)};
  }

  [[nodiscard]] std::string attachedObjects(const Schema& schema, const Table& table) const override {
    return fmt::format(
        "SELECT upper(relname) AS name FROM pg_class JOIN pg_index ON indexrelid = oid\n"
        "    WHERE indrelid = to_regclass('{0}')\n"
        "  UNION SELECT upper(tgname) FROM pg_trigger WHERE tgrelid = to_regclass('{0}') AND NOT tgisinternal",
        qualified(schema.name, table));
  }

  [[nodiscard]] std::string spaceQuery(const Schema& schema, const Table& table) const override {
    return fmt::format("SELECT pg_table_size('{0}'), pg_indexes_size('{0}')", qualified(schema.name, table));
  }

 protected:
  // A changed row that still fits its page needs no new index entries.
  [[nodiscard]] std::string tableOptions(const Table& table) const override {
    const bool holdsEntries = table.kind != TableKind::Support && table.kind != TableKind::Shared;
    return holdsEntries ? fmt::format(" WITH (fillfactor = {})", storageCosts().fillPercent) : "";
  }

  [[nodiscard]] std::string linesQuery(const Schema& schema, const Table& table, const LinesView& view) const override {
    const Column& text = table.columns[view.text];
    return groupedLines(
        schema, table, view,
        fmt::format("string_agg({}, {} ORDER BY {})",
                    text.nullable ? fmt::format("coalesce({}, '')", text.name) : text.name,
                    separatorExpression(view, "chr"),
                    linesOrder(table, view, [](const std::string& column) { return column + "::numeric"; })));
  }

 private:
  static std::vector<std::string> sequencesOf(const Table& table) {
    if (table.placeSequenceName.empty()) return {table.sequenceName};
    return {table.sequenceName, table.placeSequenceName};
  }
};

}  // namespace

const Dialect& postgresqlDialect() {
  static const Postgresql kDialect;
  return kDialect;
}

}  // namespace tf
