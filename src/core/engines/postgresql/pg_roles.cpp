#include "core/engines/postgresql/pg_roles.h"

#include "core/base/text.h"
#include "core/dialects/postgresql_roles.h"
#include "core/dialects/upkeep_function.h"

namespace tf {
namespace {

constexpr FindingKind kPasswordUnknown{"role-without-password", Severity::Warning};
constexpr FindingKind kRoleKept{"role-kept", Severity::Warning};

// Gives each class role's name, whether it can be dropped, whether it is ours, and the other databases that use it. $1
// is the schema and $2 the comment on its roles. Another database of the server may have the same comment on roles with
// another prefix, so a role that the catalog does not list counts only if one with its prefix has rights here. A listed
// role with no comment at all was made by hand for a restored dump, and counts as ours.
constexpr std::string_view kClassRoles = R"(
  WITH home AS (SELECT oid FROM pg_catalog.pg_namespace WHERE nspname = $1),
  objects(classid, objid) AS (
    SELECT 'pg_namespace'::regclass::oid, oid FROM home
    UNION ALL SELECT 'pg_class'::regclass, oid FROM pg_catalog.pg_class WHERE relnamespace IN (TABLE home)
    UNION ALL SELECT 'pg_proc'::regclass, oid FROM pg_catalog.pg_proc WHERE pronamespace IN (TABLE home)
    UNION ALL SELECT 'pg_default_acl'::regclass, oid FROM pg_catalog.pg_default_acl
      WHERE defaclnamespace IN (TABLE home)),
  this AS (SELECT oid FROM pg_catalog.pg_database WHERE datname = current_database()),
  ties AS (SELECT refobjid AS holder, (classid, objid) IN (TABLE objects) AND dbid = (TABLE this) AS here
    FROM pg_catalog.pg_shdepend WHERE refclassid = 'pg_authid'::regclass
      AND NOT (classid = 'pg_database'::regclass AND objid = (TABLE this) AND deptype = 'a' AND {connects})),
  roles AS (SELECT *, rtrim(rolname, '0123456789') AS family,
      coalesce(shobj_description(oid, 'pg_authid') = $2, upper(rolname) IN ({listed})) AS marked FROM pg_catalog.pg_roles)
  SELECT quote_ident(rolname), (marked AND oid NOT IN (SELECT holder FROM ties WHERE NOT here) AND {is_plain})::int,
    marked::int, {others} FROM roles r
  WHERE upper(rolname) IN ({listed}) OR marked AND family IN (
    SELECT family FROM roles WHERE marked AND oid IN (SELECT holder FROM ties WHERE here))
  ORDER BY rolname)";

constexpr std::string_view kNotOurRole = "TurboFerry did not make it";

std::string reasonToKeepRole(bool isOurs, std::string_view otherDatabases) {
  if (!isOurs) return std::string(kNotOurRole);
  if (otherDatabases.empty()) return "it has rights, objects or members apart from this migration";
  return fmt::format("it has rights in {}", otherDatabases);
}

// The role's SCRAM verifier, which only a superuser may read. Unlike an MD5 hash, it does not depend on the role's
// name.
std::optional<Secret> verifierOf(Connection& connection, const std::string& role) {
  if (sendsPlainPasswords()) return {};
  if (connection.integer("SELECT has_table_privilege('pg_catalog.pg_authid', 'SELECT')::int") == 0) return {};
  const std::vector<std::string> found = connection.texts(
      "SELECT rolpassword FROM pg_catalog.pg_authid WHERE rolname = $1 AND rolpassword LIKE 'SCRAM-%'", textRow(role));
  return found.empty() ? std::nullopt : std::optional(Secret(found[0]));
}

bool cannotLogOn(Connection& connection, const std::string& role) {
  return connection.integer("SELECT count(*) FROM pg_catalog.pg_roles WHERE rolname = $1 AND NOT rolcanlogin",
                            textRow(role)) > 0;
}

}  // namespace

Statements provideCopiedRoles(Connection& connection, const Schema& copy, const CopiedRoles& copied,
                              Findings& findings) {
  Statements statements;
  std::vector<std::string> withoutPassword;
  for (std::size_t i = 0; i < copied.roles.size(); ++i) {
    const Role& role = copied.roles[i];
    const std::string original = lowerCase(copied.originals.at(i));
    append(statements, postgresqlDialect().provideRole(copy, role, ""));
    if (cannotLogOn(connection, original)) statements.push_back(fmt::format("ALTER ROLE {} NOLOGIN", role.name));
    if (!role.password.empty()) continue;
    const std::optional<Secret> verifier = verifierOf(connection, original);
    if (verifier) append(statements, setRolePassword(role, *verifier));
    if (!verifier) withoutPassword.push_back(role.name);
  }
  if (!withoutPassword.empty()) {
    findings.add({kPasswordUnknown,
                  {},
                  fmt::format("the catalog has only digests of the passwords, so these roles have none: {}; "
                              "give the TI file with -t, or set them with tigensec",
                              join(withoutPassword, ", "))});
  }
  return statements;
}

void OldRoles::warn(Findings& findings) const {
  for (const std::string& name : inUse)
    findings.add({kRoleKept, {}, fmt::format("the role {} stays, because {}", name, reasons.at(name))});
}

Statements OldRoles::drop(const std::string& schema) const {
  Statements statements;
  const auto release = [&](const std::string& name, const std::string& rest) {
    statements.push_back(
        fmt::format("DO $body$ DECLARE role$ oid := to_regrole({0}); BEGIN\n  IF role$ IS NULL THEN RETURN; END IF;\n"
                    "  IF to_regnamespace('{2}') IS NOT NULL THEN REVOKE ALL ON SCHEMA {2} FROM {1}; END IF;\n"
                    "  {3}\n{4}END $body$",
                    postgresqlDialect().quoted(name), name, schema, revokeUnusedConnect("role$"), rest));
  };
  for (const std::string& name : inUse) {
    if (reasons.at(name) != kNotOurRole) release(name, "");
  }
  for (const std::string& name : unused) {
    release(name, fmt::format("  IF EXISTS (SELECT FROM pg_catalog.pg_roles r WHERE r.oid = role$ AND {}\n"
                              "    AND NOT EXISTS (SELECT FROM pg_catalog.pg_shdepend WHERE refobjid = r.oid))\n"
                              "  THEN DROP ROLE {}; END IF;\n",
                              kIsPlainRole, name));
  }
  return statements;
}

OldRoles classRolesOf(Connection& connection, const Schema& schema) {
  const Catalog catalog(postgresqlDialect(), connection, schema.name);
  const std::string listed =
      catalog.has(CatalogTable::Role) ? "SELECT ROLE_NAME FROM " + catalog.nameOf(CatalogTable::Role) : "''";
  const std::string mark = fmt::format("{}{}", kClassRoleMark, schema.plan.schema);
  OldRoles roles;
  const std::string sql =
      fmt::format(kClassRoles, fmt::arg("is_plain", kIsPlainRole), fmt::arg("listed", listed),
                  fmt::arg("connects", hasRevocableConnect("refobjid")), fmt::arg("others", otherDatabasesOf("r.oid")));
  for (const auto rows = connection.query(sql, textRow(lowerCase(schema.name), mark)); rows->next();) {
    const Row row = rows->row();
    if (row[1].integer() != 0) {
      roles.unused.emplace_back(row[0].text());
    } else {
      roles.reasons[roles.inUse.emplace_back(row[0].text())] = reasonToKeepRole(row[2].integer() != 0, row[3].text());
    }
  }
  return roles;
}

}  // namespace tf
