#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "emulator/locks/server_board.h"
#include "restructure/engine_steps.h"
#include "targets/postgresql/pg_live_edit.h"
#include "targets/postgresql/pg_objects.h"

namespace tf {
namespace {

// $1 is the old table or view, $2 the new one, $3 its columns and $4 the class roles.
constexpr std::string_view kCarriedOver = R"(
  WITH parts(number, name, list, owner) AS (
    SELECT 0, NULL::name, relacl, relowner FROM pg_catalog.pg_class WHERE oid = to_regclass($1::text)
    UNION ALL SELECT attnum, attname, attacl, relowner FROM pg_catalog.pg_attribute
      JOIN pg_catalog.pg_class c ON c.oid = attrelid
      WHERE attrelid = to_regclass($1::text) AND attnum > 0 AND attname = ANY (string_to_array($3::text, ', ')))
  SELECT format('GRANT %s%s ON %s TO %s%s', privilege_type, ' (' || quote_ident(name) || ')', $2::text,
      coalesce(quote_ident(rolname), 'PUBLIC'), CASE WHEN is_grantable THEN ' WITH GRANT OPTION' END)
    FROM parts CROSS JOIN aclexplode(list) LEFT JOIN pg_catalog.pg_roles r ON r.oid = grantee
    WHERE grantee <> owner AND coalesce(rolname::text, '') <> ALL (string_to_array($4::text, ', '))
  UNION ALL SELECT format('COMMENT ON %s %s%s IS %L', CASE WHEN number > 0 THEN 'COLUMN' WHEN relkind = 'v' THEN 'VIEW'
      ELSE 'TABLE' END, $2::text, '.' || quote_ident(name), description)
    FROM parts JOIN pg_catalog.pg_description ON objsubid = number AND classoid = 'pg_catalog.pg_class'::regclass
      JOIN pg_catalog.pg_class c ON c.oid = objoid
    WHERE objoid = to_regclass($1::text)
  UNION ALL SELECT format('ALTER TABLE %s SET (%I = %L)', $2::text, option_name, option_value)
    FROM pg_catalog.pg_class CROSS JOIN pg_options_to_table(reloptions) WHERE oid = to_regclass($1::text))";

class PostgresqlSteps final : public EngineSteps {
 public:
  [[nodiscard]] std::vector<std::string> obstacles(Connection& connection, const Plan& old, const Tables& doomed,
                                                   const Plan& next) const override {
    Plan part{old.database, old.schema};
    const std::vector<std::string> onCatalog = dependentsOf(connection, part);
    for (const Table* table : doomed) part.tables.push_back(*table);
    // To a part of the plan, the foreign keys of the rest look like somebody else's.
    const std::vector<std::string> others = dependentsOf(connection, old);
    std::vector<std::string> found = dependentsOf(connection, part);
    std::erase_if(found, [&](const std::string& object) {
      return std::ranges::count(others, object) == 0 || std::ranges::count(onCatalog, object) > 0;
    });
    append(found, nameClashes(connection, next, &old));
    return found;
  }

  [[nodiscard]] Statements actAsOwner(Connection& connection, const Site& site) const override {
    return connection.texts(
        "SELECT 'SET LOCAL ROLE ' || relowner::regrole FROM pg_catalog.pg_class WHERE oid = to_regclass($1)",
        textRow(dialect_.qualified(site.schema, catalogTable(CatalogTable::Database))));
  }

  [[nodiscard]] Statements carryOver(Connection& connection, const Site& site, const Table& old, const Table& next,
                                     const std::vector<std::string>& classRoles) const override {
    const auto between = [&](const std::string& from, const std::string& to, const std::string& columns) {
      return connection.texts(std::string(kCarriedOver),
                              textRow(dialect_.qualified(site.schema, from), dialect_.qualified(site.schema, to),
                                      lowerCase(columns), lowerCase(join(classRoles, ", "))));
    };
    Statements statements = between(old.name, next.name, columnList(next));
    if (old.linesView && next.linesView) {
      std::vector<ColumnIndex> shown = next.linesView->key;
      shown.push_back(next.linesView->text);
      append(statements, between(old.linesView->name, next.linesView->name, columnList(next, shown)));
    }
    return statements;
  }

  [[nodiscard]] Statements lockOut(const Site& site) const override {
    Statements statements{keepWritersOutSql(site)};
    append(statements, requireClosedOnServer(site.plan));
    return statements;
  }

 private:
  const Dialect& dialect_ = postgresqlDialect();
};

}  // namespace

const EngineSteps& postgresqlSteps() {
  static const PostgresqlSteps kSteps;
  return kSteps;
}

}  // namespace tf
