#include "dialects/postgresql_security.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "dialects/upkeep_function.h"
#include "relational/catalog_tables.h"
#include "relational/password_digest.h"

namespace tf {

// One of ours that is left over from a database that has been dropped has no rights anywhere, and may be reused.
std::string PostgresqlSecurity::roleIsOurs(const Site& site, const Role& role) const {
  return fmt::format(
      "NOT EXISTS (SELECT FROM pg_roles r, coalesce(shobj_description(r.oid, 'pg_authid'), '') mark\n"
      "    WHERE r.rolname = '{0}' AND (mark NOT LIKE '{1}%' OR EXISTS (SELECT FROM pg_shdepend d\n"
      "      WHERE d.refclassid = 'pg_authid'::regclass AND d.refobjid = r.oid AND (mark <> '{1}{2}'\n"
      "        OR d.dbid NOT IN (0, (SELECT oid FROM pg_database WHERE datname = current_database()))))))",
      lowerCase(role.name), kClassRoleMark, site.plan.schema);
}

Statements PostgresqlSecurity::provideRole(const Site& site, const Role& role,
                                           const std::string& /*tablespace*/) const {
  const std::string& password = role.password.reveal();
  const bool ascii = std::all_of(password.begin(), password.end(), [](char c) { return c > 0; });

  return {fmt::format("DO $body$ BEGIN\n  IF to_regrole('{0}') IS NULL THEN CREATE ROLE {0}; END IF;\nEND $body$",
                      role.name),
          fmt::format("ALTER ROLE {} LOGIN PASSWORD {}", role.name,
                      quoted(ascii ? scramVerifier(role.password) : password)),
          fmt::format("COMMENT ON ROLE {} IS '{}{}'", role.name, kClassRoleMark, site.plan.schema)};
}

Statements PostgresqlSecurity::retireOtherRoles(const Site& site, const std::string& names) const {
  return {
      fmt::format("DO $body$ DECLARE stale regrole; BEGIN\n"
                  "  FOR stale IN SELECT to_regrole(ROLE_NAME) FROM {}\n"
                  "      WHERE ROLE_NAME NOT IN ({}) AND to_regrole(ROLE_NAME) IS NOT NULL LOOP\n"
                  "    EXECUTE 'REVOKE ALL ON {} FROM ' || stale;\n"
                  "    EXECUTE 'REVOKE ALL ON SCHEMA {} FROM ' || stale;\n"
                  "  END LOOP;\nEND $body$",
                  qualified(site.schema, catalogTable(CatalogTable::Role)), names, ownTableList(site), site.schema)};
}

Statements PostgresqlSecurity::resetRights(const Site& site, const Role& role) const {
  return {fmt::format("REVOKE ALL ON {} FROM {}", ownTableList(site), role.name),
          fmt::format("GRANT USAGE ON SCHEMA {} TO {}", site.schema, role.name)};
}

Statements PostgresqlSecurity::shareKeptBytes(const Site& site, const std::vector<Role>& roles) const {
  const std::string kept = qualified(site.schema, catalogTable(CatalogTable::Kept));
  Statements statements{fmt::format("ALTER TABLE {} ENABLE ROW LEVEL SECURITY", kept),
                        fmt::format("DROP POLICY IF EXISTS {} ON {}", kKeptBytesPolicy, kept),
                        fmt::format("CREATE POLICY {} ON {} FOR SELECT\n  USING (has_column_privilege('{}.' || "
                                    "TABLE_NAME, lower(COLUMN_NAME), 'SELECT'))",
                                    kKeptBytesPolicy, kept, site.schema)};
  for (const Role& role : roles) statements.push_back(fmt::format("GRANT SELECT ON {} TO {}", kept, role.name));
  append(statements, provideUpkeepFunction(site, roles));
  return statements;
}

std::string PostgresqlSecurity::ownTableList(const Site& site) const {
  std::vector<std::string> tables;
  for (const Table* table : ownTables(site.plan)) tables.push_back(qualified(site.schema, *table));
  for (const std::string& view : ownViewNames(site.plan)) tables.push_back(qualified(site.schema, view));
  return join(tables, ", ");
}

}  // namespace tf
