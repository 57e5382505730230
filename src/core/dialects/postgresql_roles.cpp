#include "core/dialects/postgresql_roles.h"

#include <fmt/core.h>

#include <cstdlib>

#include "core/base/text.h"
#include "core/dialects/upkeep_function.h"
#include "core/plan/catalog_tables.h"

namespace tf {
namespace {

// One of ours that is left over from a database that has been dropped has no rights anywhere, and may be reused. One
// that was made by hand for a restored dump lacks our comment, but the catalog lists it.
// The statements in the message are for a restored copy, which has the same grants to the same roles. DROP OWNED
// would be shorter, but would also take away the roles' right to connect to this database.
constexpr std::string_view kWhyTaken = R"((SELECT 'the role {name} is not this database''s alone: ' || CASE
      WHEN NOT starts_with(mark, '{mark}') AND NOT (mark = '' AND {is_listed} AND {is_plain})
        THEN 'TurboFerry did not make it; {other_names}rename or drop that role'
      WHEN others IS NOT NULL THEN format('it has rights in %s; {other_names}if that is a test copy, drop the copy, '
        || E'or run this in it:\n  REVOKE ALL ON ALL TABLES IN SCHEMA %2$s FROM %3$s; '
        || 'REVOKE ALL ON ALL FUNCTIONS IN SCHEMA %2$s FROM %3$s; REVOKE ALL ON SCHEMA %2$s FROM %3$s', others, home,
        (SELECT string_agg(rolname, ', ' ORDER BY rolname) FROM pg_catalog.pg_roles
          WHERE rtrim(rolname, '0123456789') = rtrim(r.rolname, '0123456789')
            AND coalesce(shobj_description(oid, 'pg_authid'), '') = mark))
      WHEN home <> '{schema}' AND EXISTS (SELECT FROM pg_catalog.pg_shdepend WHERE refobjid = r.oid)
        THEN 'it serves the schema ' || home || '; {other_names}purge that migration' END
    FROM pg_catalog.pg_roles r, coalesce(shobj_description(r.oid, 'pg_authid'), '') mark,
      coalesce(nullif(lower(substr(mark, length('{mark}') + 1)), ''), '{schema}') home, LATERAL {others} o(others)
    WHERE r.rolname = lower('{name}')))";

// A role that is not there yet will have the rights of PUBLIC, whose OID is 0.
constexpr std::string_view kWhyShutOut = R"((SELECT format('the role {name} lacks %1$s, which %2$s may not grant; '
      || 'have the owner run GRANT %1$s TO {name}', needed, current_user)
    FROM coalesce(to_regrole('{name}')::oid, 0) id, LATERAL (
      SELECT 'CONNECT ON DATABASE ' || quote_ident(current_database())
        WHERE NOT has_database_privilege(id, current_database(), 'CONNECT')
          AND NOT has_database_privilege(current_database(), 'CONNECT WITH GRANT OPTION')
      UNION ALL SELECT 'USAGE ON SCHEMA {schema}' FROM pg_catalog.pg_namespace n WHERE nspname = '{schema}'
        AND NOT has_schema_privilege(id, n.oid, 'USAGE')
        AND NOT has_schema_privilege(n.oid, 'USAGE WITH GRANT OPTION')) rights(needed)
    LIMIT 1))";

// The handler keeps the failed statement, with the password in it, out of the error and the server's log.
constexpr std::string_view kSetPassword = R"(DO $body$ BEGIN
  EXECUTE format('ALTER ROLE {name} PASSWORD %L', current_setting('turboferry.password'));
  PERFORM set_config('turboferry.password', '', true);
EXCEPTION WHEN OTHERS THEN
  RAISE USING ERRCODE = SQLSTATE, MESSAGE = 'the server refuses the password of {name}: ' || SQLERRM, HINT = {hint};
END $body$)";

}  // namespace

std::string whyRoleIsTaken(const Schema& schema, const Role& role, std::string_view otherNames,
                           std::string_view isListed) {
  return fmt::format(kWhyTaken, fmt::arg("name", role.name), fmt::arg("mark", kClassRoleMark),
                     fmt::arg("schema", lowerCase(schema.plan.schema)), fmt::arg("others", otherDatabasesOf("r.oid")),
                     fmt::arg("is_listed", isListed), fmt::arg("is_plain", kIsPlainRole),
                     fmt::arg("other_names", otherNames.empty() ? "" : replaceAll(otherNames, "'", "''") + ", or "));
}

std::string roleIsListed(const Schema& schema, const Role& role) {
  return fmt::format("EXISTS (SELECT FROM {} WHERE ROLE_NAME = '{}')",
                     postgresqlDialect().qualified(schema.name, catalogTable(CatalogTable::Role)), role.name);
}

std::string whyRoleIsShutOut(const Schema& schema, const Role& role) {
  return fmt::format(kWhyShutOut, fmt::arg("name", role.name), fmt::arg("schema", lowerCase(schema.name)));
}

std::string otherDatabasesOf(std::string_view roleOid) {
  return fmt::format(
      "(SELECT string_agg('the database ' || datname, ' and ' ORDER BY datname) FROM pg_catalog.pg_database d\n"
      "      WHERE datname <> current_database()\n"
      "        AND d.oid IN (SELECT dbid FROM pg_catalog.pg_shdepend WHERE refobjid = {}))",
      roleOid);
}

bool sendsPlainPasswords() {
  const char* setting = std::getenv("OT_PLAIN_PASSWORDS");
  return setting != nullptr && (sameIgnoringCase(setting, "ON") || sameIgnoringCase(setting, "1"));
}

Statements setRolePassword(const Role& role, const Secret& password) {
  const Dialect& dialect = postgresqlDialect();
  if (password.empty()) return {fmt::format("ALTER ROLE {} PASSWORD NULL", role.name)};
  const std::string_view hint =
      sendsPlainPasswords()
          ? "The class's password must meet the server's rules for passwords."
          : "If it takes only plain passwords, run the TurboFerry program with OT_PLAIN_PASSWORDS=ON.";
  // A server logs this statement only if it logs them all.
  return {"SET LOCAL turboferry.password = " + dialect.quoted(password.reveal()),
          fmt::format(kSetPassword, fmt::arg("name", role.name), fmt::arg("hint", dialect.quoted(hint)))};
}

std::string hasRevocableConnect(std::string_view roleOid) {
  return fmt::format(
      "(SELECT coalesce(bool_and(pg_get_userbyid(grantor) = current_user\n"
      "        OR grantor = datdba AND pg_has_role(datdba, 'USAGE')), false)\n"
      "      FROM pg_catalog.pg_database, aclexplode(datacl) WHERE datname = current_database() AND grantee = {})",
      roleOid);
}

std::string revokeUnusedConnect(std::string_view roleOid) {
  return fmt::format(
      "IF {1}\n"
      "    AND NOT EXISTS (SELECT FROM pg_catalog.pg_shdepend JOIN pg_catalog.pg_database d ON d.oid = dbid\n"
      "      WHERE datname = current_database() AND refobjid = {0})\n"
      "  THEN EXECUTE format('REVOKE ALL ON DATABASE %I FROM %I', current_database(), pg_get_userbyid({0})); END IF;",
      roleOid, hasRevocableConnect(roleOid));
}

}  // namespace tf
