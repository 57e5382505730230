#include "housekeeping/server_removal.h"

#include "base/text.h"
#include "dialects/upkeep_function.h"
#include "emulator/locks/server_board.h"
#include "housekeeping/catalog_sql.h"
#include "targets/postgresql/pg_objects.h"

namespace tf {
namespace {

constexpr FindingKind kRoleKept{"role-kept", Severity::Warning};

// Of the role r. From PostgreSQL 16 on, whoever creates a role is its member, with the admin option.
constexpr std::string_view kIsPlainRole = R"(NOT (r.rolsuper OR r.rolcreaterole OR r.rolcreatedb OR r.rolreplication)
    AND NOT EXISTS (SELECT FROM pg_catalog.pg_auth_members WHERE member = r.oid OR roleid = r.oid AND NOT admin_option))";

// $1 is the schema and $2 the comment on its roles. Another database of the server may have the same comment on roles
// with another prefix, so a role counts only if one with its prefix has rights here.
constexpr std::string_view kClassRoles = R"(
  WITH home AS (SELECT oid FROM pg_catalog.pg_namespace WHERE nspname = $1),
  objects(classid, objid) AS (
    SELECT 'pg_namespace'::regclass::oid, oid FROM home
    UNION ALL SELECT 'pg_class'::regclass, oid FROM pg_catalog.pg_class WHERE relnamespace IN (TABLE home)
    UNION ALL SELECT 'pg_proc'::regclass, oid FROM pg_catalog.pg_proc WHERE pronamespace IN (TABLE home)),
  ties AS (SELECT refobjid AS holder, (classid, objid) IN (TABLE objects)
      AND dbid = (SELECT oid FROM pg_catalog.pg_database WHERE datname = current_database()) AS here
    FROM pg_catalog.pg_shdepend WHERE refclassid = 'pg_authid'::regclass),
  roles AS (SELECT *, rtrim(rolname, '0123456789') AS family,
      coalesce(shobj_description(oid, 'pg_authid') = $2, false) AS marked FROM pg_catalog.pg_roles)
  SELECT quote_ident(rolname), (marked AND oid NOT IN (SELECT holder FROM ties WHERE NOT here) AND {})::int FROM roles r
  WHERE upper(rolname) IN ({}) OR marked AND family IN (
    SELECT family FROM roles WHERE marked AND oid IN (SELECT holder FROM ties WHERE here))
  ORDER BY rolname)";

}  // namespace

std::vector<std::string> othersObjectsIn(Connection& connection, const Plan& plan) {
  return connection.texts(fmt::format("({}) UNION ({}) ORDER BY 1", dependentsQuery(plan), strangersQuery(plan)));
}

Statements claimSchema(const Plan& plan) {
  // A killed run's connection may take a moment to end.
  return {
      fmt::format("DO $body$ BEGIN\n  FOR attempt IN 1..60 LOOP\n"
                  "    IF pg_try_advisory_xact_lock({}) THEN RETURN; END IF;\n    PERFORM pg_sleep(0.05);\n"
                  "  END LOOP;\n  RAISE USING MESSAGE = {};\nEND $body$",
                  runLockKey(plan.schema),
                  postgresqlDialect().quoted("another run is at work on " + plan.database + "; wait for it to end")),
      "SET LOCAL lock_timeout = '10s'"};
}

Statements requireRemovable(const Plan& plan) {
  const Dialect& dialect = postgresqlDialect();
  Statements statements = requireClosedOnServer(plan);
  append(statements,
         failIfAny(dialect, dependentsQuery(plan),
                   plan.database + " has objects that TurboFerry did not make; save and remove them first"));
  return statements;
}

Statements removeFromServer(const Plan& plan) {
  Statements statements = requireRemovable(plan);
  append(statements, dropMigrationSql(plan));
  return statements;
}

void OldRoles::warn(Findings& findings) const {
  for (const std::string& name : inUse) {
    findings.add({kRoleKept,
                  {},
                  fmt::format("the role {} stays, because it has rights, objects or members beyond this database, or "
                              "TurboFerry did not make it",
                              name)});
  }
}

Statements OldRoles::drop(const std::string& schema) const {
  Statements statements;
  for (const std::string& name : unused) {
    statements.push_back(
        fmt::format("DO $body$ BEGIN\n  IF to_regrole({0}) IS NULL THEN RETURN; END IF;\n"
                    "  IF to_regnamespace('{2}') IS NOT NULL THEN REVOKE ALL ON SCHEMA {2} FROM {1}; END IF;\n"
                    "  IF EXISTS (SELECT FROM pg_catalog.pg_roles r WHERE r.oid = to_regrole({0}) AND {3}\n"
                    "    AND NOT EXISTS (SELECT FROM pg_catalog.pg_shdepend WHERE refobjid = r.oid))\n"
                    "  THEN DROP ROLE {1}; END IF;\nEND $body$",
                    postgresqlDialect().quoted(name), name, schema, kIsPlainRole));
  }
  return statements;
}

OldRoles classRolesOf(Connection& connection, const StoredCatalog& catalog) {
  const Table& table = catalogTable(CatalogTable::Role);
  const std::string listed = connection.hasTable(catalog.schema, table.name)
                                 ? "SELECT ROLE_NAME FROM " + postgresqlDialect().qualified(catalog.schema, table)
                                 : "''";
  const std::string mark = fmt::format("{}{}", kClassRoleMark, catalog.plan.schema);
  OldRoles roles;
  for (const auto rows =
           connection.query(fmt::format(kClassRoles, kIsPlainRole, listed), textRow(lowerCase(catalog.schema), mark));
       rows->next();)
    (rows->row()[1].integer() != 0 ? roles.unused : roles.inUse).emplace_back(rows->row()[0].text());
  return roles;
}

}  // namespace tf
