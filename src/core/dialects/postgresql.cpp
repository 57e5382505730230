#include <fmt/core.h>

#include <algorithm>

#include "core/base/text.h"
#include "core/dialects/lines_view.h"
#include "core/dialects/postgresql_security.h"
#include "core/dialects/record_formats.h"
#include "core/dialects/script_styles.h"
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
    const std::string sequence = qualified(schema.name, table.sequenceName);
    const std::string& sequenceColumn = table.columns[table.sequenceColumn()].name;
    Ddl ddl;
    ddl.add({ObjectKind::Sequence, "", table.sequenceName},
            fmt::format("CREATE SEQUENCE {} START {} OWNED BY {}.{}", sequence, raw(table.lastSequence) + 1,
                        qualified(schema.name, table), sequenceColumn));
    std::string numbering = fmt::format("  PERFORM nextval('{}');\n", sequence);
    for (const std::string& column : controlColumnNames(table)) {
      numbering +=
          fmt::format("  IF coalesce(NEW.{0}, 0) = 0 THEN NEW.{0} := currval('{1}'); END IF;\n", column, sequence);
    }
    std::string parents;
    std::string moves;
    for (const Link& link : table.links) {
      std::string move;
      if (hasAutomaticParent(schema.plan, link)) {
        move = fmt::format("  {}\n    ON CONFLICT DO NOTHING;\n", insertMissingParent(schema, table, link));
        parents += move;
      }
      if (link.placeColumn) {
        const std::string& place = table.columns[*link.placeColumn].name;

        move += fmt::format("  IF NEW.{0} IN (0, OLD.{0}) THEN NEW.{0} := nextval('{1}'); END IF;\n", place, sequence);
      }
      if (move.empty()) continue;
      moves += fmt::format("  IF NEW.{0} <> OLD.{0} THEN\n  {1}END IF;\n", table.columns[link.column].name,
                           replaceAll(move, "\n", "\n  "));
    }
    addTrigger(ddl, schema, table, TriggerRole::Insert, "INSERT", numbering);
    addTrigger(ddl, schema, table, TriggerRole::Parents, "INSERT", parents);
    addTrigger(ddl, schema, table, TriggerRole::Update, "UPDATE OF " + linkColumnList(table), moves);
    return ddl;
  }

  [[nodiscard]] Statements raiseSequence(const Schema& schema, const Table& table) const override {
    return {fmt::format(
        "DO $body$ BEGIN PERFORM setval('{0}', {1}) FROM {0} WHERE last_value + is_called::int <= {1}; END $body$",
        qualified(schema.name, table.sequenceName), table.lastSequence)};
  }

  [[nodiscard]] Statements dropAutomation(const Schema& schema, const Table& table) const override {
    Statements statements;
    for (const TriggerRole role : {TriggerRole::Insert, TriggerRole::Parents, TriggerRole::Update}) {
      statements.push_back(
          fmt::format("DROP TRIGGER IF EXISTS {} ON {}", table.trigger(role), qualified(schema.name, table)));
      statements.push_back(fmt::format("DROP FUNCTION IF EXISTS {}()", qualified(schema.name, table.trigger(role))));
    }
    statements.push_back("DROP SEQUENCE IF EXISTS " + qualified(schema.name, table.sequenceName));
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
  // The function runs as its owner, so whoever may insert needs no right to the sequence or the automatic parents.
  void addTrigger(Ddl& ddl, const Schema& schema, const Table& table, TriggerRole role, const std::string& event,
                  const std::string& body) const {
    if (body.empty()) return;
    const std::string function = qualified(schema.name, table.trigger(role)) + "()";
    ddl.add(ObjectKind::Function, "", table.trigger(role),
            fmt::format("CREATE FUNCTION {} RETURNS trigger LANGUAGE plpgsql\n"
                        "SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $body$\n"
                        "BEGIN\n{}  RETURN NEW;\nEND\n$body$",
                        function, body));
    ddl.add(fmt::format("REVOKE ALL ON FUNCTION {} FROM PUBLIC", function));
    ddl.add(ObjectKind::Trigger, table.name, table.trigger(role),
            fmt::format("CREATE TRIGGER {} BEFORE {} ON {}\nFOR EACH ROW EXECUTE FUNCTION {}", table.trigger(role),
                        event, qualified(schema.name, table), function));
  }
};

}  // namespace

const Dialect& postgresqlDialect() {
  static const Postgresql kDialect;
  return kDialect;
}

}  // namespace tf
