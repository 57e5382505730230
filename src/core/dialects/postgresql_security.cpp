#include "core/dialects/postgresql_security.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/base/text.h"
#include "core/dialects/postgresql_roles.h"
#include "core/dialects/upkeep_function.h"
#include "core/plan/catalog_tables.h"
#include "core/plan/names.h"
#include "core/plan/password_digest.h"

namespace tf {
namespace {

// Setting a role's password also lifts any expiry that has passed.
constexpr std::string_view kAdmitRole = R"(DO $body$ DECLARE lack$ text := {lack}; BEGIN
  IF (SELECT rolvaliduntil < now() FROM pg_catalog.pg_roles WHERE oid = to_regrole('{name}')) THEN
    ALTER ROLE {name} VALID UNTIL 'infinity';
  END IF;
  IF NOT has_database_privilege(to_regrole('{name}'), current_database(), 'CONNECT')
    AND has_database_privilege(current_database(), 'CONNECT WITH GRANT OPTION')
  THEN EXECUTE format('GRANT CONNECT ON DATABASE %I TO {name}', current_database()); END IF;
  IF lack$ IS NOT NULL THEN RAISE WARNING USING MESSAGE = lack$; END IF;
END $body$)";

// After --replace, the new catalog does not list the old migration's roles. They are found by their comment and by
// their right to use the schema.
constexpr std::string_view kRetireRoles = R"(DO $body$ DECLARE stale$ regrole; BEGIN
  FOR stale$ IN SELECT oid FROM pg_catalog.pg_roles WHERE upper(rolname) NOT IN ({names})
      AND (upper(rolname) IN (SELECT ROLE_NAME FROM {listed}) OR shobj_description(oid, 'pg_authid') = '{mark}'
        AND oid IN (SELECT grantee FROM pg_catalog.pg_namespace, aclexplode(nspacl) WHERE nspname = '{schema}')) LOOP
    EXECUTE format('REVOKE ALL ON {tables} FROM %s CASCADE', stale$);
    EXECUTE format('REVOKE ALL ON SCHEMA {schema} FROM %s CASCADE', stale$);
  {revoke_connect}
  END LOOP;
END $body$)";

// ALTER DEFAULT PRIVILEGES gives rights to each new object, and a restore without privileges lets PUBLIC call every
// function. What goes:
// - PUBLIC's rights to functions, and to the passwords, and to everything once any class role can use the schema;
// - a listed role's rights to sequences, trigger functions and passwords, since resetRights() sees to its others;
// - the rights of this schema's former roles, but for USAGE on the schema, by which a purge finds them;
// - what the defaults gave to other schemas' class roles, and in the shared schema to any of the above.
// A table's functions take no arguments, or an integer and a text, whose types are numbered 23 and 25.
constexpr std::string_view kWithholdRights = R"(DO $body$ DECLARE step$ text; BEGIN FOR step$ IN
  WITH homes AS (SELECT *, nspname <> '{schema}' AS shared FROM pg_catalog.pg_namespace
    WHERE nspname IN ('{schema}', '{shared_schema}')),
  names AS (SELECT unnest('{{{names}}}'::name[])),
  relations AS (SELECT c.*, shared FROM pg_catalog.pg_class c JOIN homes n ON n.oid = relnamespace
    WHERE CASE WHEN shared THEN relname = ANY ('{{{shared_names}}}') ELSE relname IN (TABLE names) END),
  objects(kind, name, type, owner, list, shared, closed) AS (
    SELECT 'SCHEMA', nspname::text, 'n', nspowner, nspacl, shared, false FROM homes
    UNION ALL SELECT 'SEQUENCE', oid::regclass::text, 'S', relowner, relacl, shared, true FROM relations
      WHERE relkind = 'S'
    UNION ALL SELECT 'TABLE', oid::regclass::text, 'r', relowner, relacl, shared, relname = '{passwords}'
      FROM relations WHERE relkind <> 'S'
    UNION ALL SELECT 'TABLE', c.oid::regclass::text, '', relowner, attacl, shared, relname = '{passwords}'
      FROM relations c JOIN pg_catalog.pg_attribute ON attrelid = c.oid WHERE attacl IS NOT NULL AND NOT attisdropped
    UNION ALL SELECT 'FUNCTION', p.oid::regprocedure::text, 'f', proowner, coalesce(proacl, acldefault('f', proowner)),
        false, proname <> '{upkeep}' FROM pg_catalog.pg_proc p JOIN homes n ON n.oid = pronamespace
      WHERE NOT shared AND (proargtypes IN ('', '23 25') AND proname IN (TABLE names) OR proname = '{upkeep}')),
  holders AS MATERIALIZED (SELECT oid, rolname, upper(rolname) IN (SELECT ROLE_NAME FROM {listed}) AS listed,
    shobj_description(oid, 'pg_authid') AS mark FROM pg_catalog.pg_roles),
  defaults AS (SELECT defaclrole, defaclobjtype::text, grantee, privilege_type
    FROM pg_catalog.pg_default_acl, aclexplode(defaclacl)),
  grants AS (SELECT *, (owner, type, grantee, privilege_type) IN (TABLE defaults) AS by_default
    FROM objects CROSS JOIN aclexplode(list) LEFT JOIN holders ON oid = grantee WHERE grantee <> owner),
  classes AS (SELECT FROM {listed} UNION ALL SELECT FROM grants WHERE NOT shared AND mark = '{mark}{plan_schema}')
  SELECT format('REVOKE %s ON %s %s FROM %s CASCADE', string_agg(DISTINCT privilege_type, ', '), kind, name,
      coalesce(quote_ident(rolname), 'PUBLIC'))
    FROM grants WHERE pg_has_role(owner, 'USAGE') AND (by_default OR NOT shared) AND CASE
      WHEN grantee = 0 THEN closed AND kind = 'TABLE' OR kind = 'FUNCTION' OR EXISTS (TABLE classes)
      WHEN listed THEN closed OR shared
      WHEN mark = '{mark}{plan_schema}' THEN shared OR kind <> 'SCHEMA' OR privilege_type <> 'USAGE'
      ELSE by_default AND starts_with(mark, '{mark}') END
    GROUP BY kind, name, rolname
  LOOP EXECUTE step$; END LOOP;
END $body$)";

constexpr std::string_view kCloseSchema = R"(DO $body$ DECLARE holder$ text; BEGIN FOR holder$ IN
  SELECT DISTINCT CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END
    FROM pg_catalog.pg_namespace, aclexplode(nspacl) WHERE nspname = '{schema}' AND grantee <> nspowner
      AND (grantee = 0 OR starts_with(shobj_description(grantee, 'pg_authid'), '{mark}'))
  LOOP EXECUTE 'REVOKE ALL ON SCHEMA {schema} FROM ' || holder$; END LOOP;
END $body$)";

}  // namespace

// The tables of an unfinished copy get their rights only when they are published, so until then its schema is closed.
Statements PostgresqlSecurity::provideSchema(std::string_view schema) const {
  Statements statements = Dialect::provideSchema(schema);
  if (isPlainName(schema)) return statements;
  statements.push_back(
      fmt::format(kCloseSchema, fmt::arg("schema", lowerCase(schema)), fmt::arg("mark", kClassRoleMark)));
  return statements;
}

std::string PostgresqlSecurity::roleIsOurs(const Schema& schema, const Role& role) const {
  return whyRoleIsTaken(schema, role, "", "false") + " IS NULL";
}

Statements PostgresqlSecurity::requireOwnRole(const Schema& schema, const Role& role,
                                              std::string_view otherNames) const {
  return {
      fmt::format("DO $body$ DECLARE listed$ boolean := false; reason$ text; BEGIN\n"
                  "  IF to_regclass('{}') IS NOT NULL THEN listed$ := {}; END IF;\n  reason$ := {};\n"
                  "  IF reason$ IS NOT NULL THEN RAISE USING MESSAGE = reason$; END IF;\nEND $body$",
                  qualified(schema.name, catalogTable(CatalogTable::Role)), roleIsListed(schema, role),
                  whyRoleIsTaken(schema, role, otherNames, "listed$"))};
}

Statements PostgresqlSecurity::provideRole(const Schema& schema, const Role& role,
                                           const std::string& /*tablespace*/) const {
  const std::string& password = role.password.reveal();
  const bool hashes =
      !password.empty() && !sendsPlainPasswords() && std::ranges::all_of(password, [](char c) { return c > 0; });
  Statements statements{
      fmt::format("DO $body$ BEGIN\n  IF to_regrole('{0}') IS NULL THEN CREATE ROLE {0}; END IF;\nEND $body$",
                  role.name),
      fmt::format("ALTER ROLE {} LOGIN", role.name),
      fmt::format("COMMENT ON ROLE {} IS '{}{}'", role.name, kClassRoleMark, schema.plan.schema),
      fmt::format(kAdmitRole, fmt::arg("name", role.name), fmt::arg("lack", whyRoleIsShutOut(schema, role)))};
  append(statements, setRolePassword(role, hashes ? Secret(scramVerifier(role.password)) : role.password));
  return statements;
}

// The upkeep function is made again for the roles that stay.
Statements PostgresqlSecurity::retireOtherRoles(const Schema& schema, const std::string& names) const {
  Statements statements = dropUpkeepFunction(*this, schema);
  statements.push_back(fmt::format(kRetireRoles, fmt::arg("names", names),
                                   fmt::arg("listed", qualified(schema.name, catalogTable(CatalogTable::Role))),
                                   fmt::arg("mark", fmt::format("{}{}", kClassRoleMark, schema.plan.schema)),
                                   fmt::arg("schema", lowerCase(schema.name)), fmt::arg("tables", ownTableList(schema)),
                                   fmt::arg("revoke_connect", revokeUnusedConnect("stale$"))));
  return statements;
}

Statements PostgresqlSecurity::withholdRights(const Schema& schema) const {
  std::vector<std::string> shared;
  for (const Table& table : catalogTables(schema.plan.format)) {
    if (table.kind == TableKind::Shared) shared.push_back(table.name);
  }
  return {fmt::format(
      kWithholdRights, fmt::arg("schema", lowerCase(schema.name)), fmt::arg("plan_schema", schema.plan.schema),
      fmt::arg("names", lowerCase(join(ownObjectNames(schema.plan), ","))),
      fmt::arg("shared_schema", lowerCase(kSharedSchema)), fmt::arg("shared_names", lowerCase(join(shared, ","))),
      fmt::arg("passwords", lowerCase(catalogTable(CatalogTable::Password).name)),
      fmt::arg("listed", qualified(schema.name, catalogTable(CatalogTable::Role))),
      fmt::arg("upkeep", lowerCase(kUpkeepFunction)), fmt::arg("mark", kClassRoleMark))};
}

Ddl PostgresqlSecurity::resetRights(const Schema& schema, const Role& role) const {
  return {.statements = {fmt::format("REVOKE ALL ON {} FROM {} CASCADE", ownTableList(schema), role.name),
                         fmt::format("REVOKE ALL ON SCHEMA {} FROM {} CASCADE", schema.name, role.name),
                         fmt::format("GRANT USAGE ON SCHEMA {} TO {}", schema.name, role.name)},
          .grants = {{role.name, "SCHEMA " + upperCase(schema.name), "USAGE"}}};
}

Ddl PostgresqlSecurity::shareKeptBytes(const Schema& schema, const std::vector<Role>& roles) const {
  const Table& table = catalogTable(CatalogTable::Kept);
  const std::string kept = qualified(schema.name, table);
  const std::string rule = fmt::format(
      "FOR SELECT\n  USING (has_column_privilege('{}.' || TABLE_NAME, lower(COLUMN_NAME), 'SELECT'))", schema.name);
  Ddl ddl;
  ddl.add({ObjectKind::Policy, table.name, std::string(kRowSecurityName)},
          fmt::format("ALTER TABLE {} ENABLE {}", kept, kRowSecurityName));
  ddl.add(fmt::format("DROP POLICY IF EXISTS {} ON {}", kKeptBytesPolicy, kept));
  ddl.add({ObjectKind::Policy, table.name, std::string(kKeptBytesPolicy), rule},
          fmt::format("CREATE POLICY {} ON {} {}", kKeptBytesPolicy, kept, rule));
  for (const Role& role : roles) {
    ddl.add(fmt::format("GRANT SELECT ON {} TO {}", kept, role.name));
    ddl.grants.push_back({role.name, table.name, "SELECT"});
  }
  ddl.add(provideUpkeepFunction(schema, roles));
  return ddl;
}

std::string PostgresqlSecurity::ownTableList(const Schema& schema) const {
  std::vector<std::string> tables;
  for (const Table* table : ownTables(schema.plan)) tables.push_back(qualified(schema.name, *table));
  for (const std::string& view : ownViewNames(schema.plan)) tables.push_back(qualified(schema.name, view));
  return join(tables, ", ");
}

}  // namespace tf
