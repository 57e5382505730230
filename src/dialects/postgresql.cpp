#include <fmt/core.h>

#include "base/text.h"
#include "dialects/dialect.h"
#include "values/charset.h"

namespace tf {
namespace {

std::size_t rowBytesAfter(std::size_t before, const SqlType& type) {
  // A longer value is moved out of the row. One of this length, with its alignment, may stay.
  constexpr std::size_t kLongestInline = 27;
  const auto fixed = [before](std::size_t bytes) { return roundUp(before, bytes) + bytes; };
  const auto varying = [&](std::size_t bytes) { return before + std::min(bytes + 1, kLongestInline); };
  switch (type.kind) {
    case SqlKind::SmallInt: return fixed(2);
    case SqlKind::Integer:
    case SqlKind::Single: return fixed(4);
    case SqlKind::BigInt:
    case SqlKind::Double: return fixed(8);
    case SqlKind::Decimal: return varying(type.length / 2 + 6);
    case SqlKind::Text: return varying(type.length * Charset::kMaxUtf8Bytes);
    case SqlKind::DecimalText:
    case SqlKind::Binary: break;
  }
  return varying(type.length);
}

constexpr EngineLimits kLimits{
    .maxNameLength = 63,
    .maxColumns = 1600,
    .maxDecimalDigits = 1000,
    // A page holds 8160, less a row header with the largest NULL bit map.
    .maxRowBytes = 8160 - 224,
    .rowBytesAfter = rowBytesAfter,
    .reservedWords =
        "ANALYSE ARRAY ASYMMETRIC BINARY CASE COLLATE COLLATION CONCURRENTLY CROSS CURRENT_CATALOG CURRENT_DATE "
        "CURRENT_ROLE CURRENT_SCHEMA CURRENT_TIME CURRENT_TIMESTAMP CURRENT_USER DEFERRABLE EXCEPT FALSE FOREIGN "
        "FREEZE FULL ILIKE INITIALLY INNER ISNULL JOIN LATERAL LEFT LIMIT LOCALTIME LOCALTIMESTAMP NATURAL NOTNULL "
        "OFFSET OUTER PLACING PRIMARY REFERENCES RIGHT SESSION_USER SIMILAR SYMMETRIC SYSTEM_USER TABLESAMPLE TRUE "
        "VARIADIC VERBOSE WHEN WINDOW "
        "CMAX CMIN CTID TABLEOID XMAX XMIN",
    .reservedObjectNames = "",
    .reservedSchemaPrefix = "PG_",
};

class Postgresql final : public Dialect {
 public:
  [[nodiscard]] const EngineLimits& limits() const override { return kLimits; }

  [[nodiscard]] std::string typeName(const SqlType& type) const override {
    switch (type.kind) {
      case SqlKind::SmallInt: return "smallint";
      case SqlKind::Integer: return "integer";
      case SqlKind::BigInt: return "bigint";
      case SqlKind::Decimal: return fmt::format("numeric({})", type.length);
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

  [[nodiscard]] Statements addKeys(const Site& site, const Table& table) const override {
    const std::string alter = fmt::format("ALTER TABLE {} ADD", qualified(site.schema, table));
    Statements statements;
    for (const Index& index : table.indexes) {
      if (index.primary) statements.push_back(fmt::format("{} PRIMARY KEY USING INDEX {}", alter, index.name));
    }
    for (const Link& link : linksWithParents(site.plan, table)) {
      statements.push_back(
          fmt::format("{} {}{}", alter, foreignKey(site, table, link), link.hasOrphans ? " NOT VALID" : ""));
    }
    return statements;
  }

  [[nodiscard]] Statements addAutomation(const Site& site, const Table& table) const override {
    const std::string sequence = qualified(site.schema, table.sequenceName);
    const std::string& sequenceColumn = table.columns[table.sequenceColumn()].name;
    Statements statements{fmt::format("CREATE SEQUENCE {} START {} OWNED BY {}.{}", sequence,
                                      raw(table.lastSequence) + 1, qualified(site.schema, table), sequenceColumn)};
    std::string numbering = fmt::format("  PERFORM nextval('{}');\n", sequence);
    const auto numberIfUnset = [&](const std::string& column) {
      numbering +=
          fmt::format("  IF coalesce(NEW.{0}, 0) = 0 THEN NEW.{0} := currval('{1}'); END IF;\n", column, sequence);
    };
    numberIfUnset(sequenceColumn);
    std::string parents;
    std::string moves;
    for (const Link& link : table.links) {
      std::string move;
      if (hasAutomaticParent(site.plan, link)) {
        move = fmt::format("  {}\n    ON CONFLICT DO NOTHING;\n", insertMissingParent(site, table, link));
        parents += move;
      }
      if (link.placeColumn) {
        const std::string& place = table.columns[*link.placeColumn].name;
        numberIfUnset(place);
        move += fmt::format("  IF NEW.{0} IN (0, OLD.{0}) THEN NEW.{0} := nextval('{1}'); END IF;\n", place, sequence);
      }
      if (move.empty()) continue;
      moves += fmt::format("  IF NEW.{0} <> OLD.{0} THEN\n  {1}END IF;\n", table.columns[link.column].name,
                           replaceAll(move, "\n", "\n  "));
    }
    addTrigger(statements, site, table, TriggerRole::Insert, "INSERT", numbering);
    addTrigger(statements, site, table, TriggerRole::Parents, "INSERT", parents);
    addTrigger(statements, site, table, TriggerRole::Update, "UPDATE OF " + linkColumnList(table), moves);
    return statements;
  }

 private:
  // The function runs as its owner, so whoever may insert needs no right to the sequence or the automatic parents.
  void addTrigger(Statements& statements, const Site& site, const Table& table, TriggerRole role,
                  const std::string& event, const std::string& body) const {
    if (body.empty()) return;
    const std::string function = qualified(site.schema, table.trigger(role)) + "()";
    statements.push_back(
        fmt::format("CREATE FUNCTION {} RETURNS trigger LANGUAGE plpgsql\n"
                    "SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $body$\n"
                    "BEGIN\n{}  RETURN NEW;\nEND\n$body$",
                    function, body));
    statements.push_back(fmt::format("REVOKE ALL ON FUNCTION {} FROM PUBLIC", function));
    statements.push_back(fmt::format("CREATE TRIGGER {} BEFORE {} ON {}\nFOR EACH ROW EXECUTE FUNCTION {}",
                                     table.trigger(role), event, qualified(site.schema, table), function));
  }
};

}  // namespace

const Dialect& postgresqlDialect() {
  static const Postgresql kDialect;
  return kDialect;
}

}  // namespace tf
