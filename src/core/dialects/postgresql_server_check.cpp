#include "core/dialects/postgresql_server_check.h"

#include <fmt/core.h>

#include "core/base/text.h"
#include "core/dialects/postgresql_replication.h"
#include "core/plan/catalog_tables.h"

namespace tf {
namespace {

// Each of these queries gives a problem and its remedy. `me` has the logon and the database, quoted.
constexpr std::string_view kAnyChange = R"(
  SELECT 'the server is PostgreSQL ' || current_setting('server_version'), 'use version 12 or later'
    WHERE current_setting('server_version_num')::int < 120000
  UNION ALL SELECT 'the server is a standby, and so is read-only', 'connect to the primary' WHERE pg_is_in_recovery()
  UNION ALL SELECT 'default_transaction_read_only is on',
      format('run ALTER ROLE %s IN DATABASE %s SET default_transaction_read_only = off', logon, db)
    FROM me WHERE current_setting('default_transaction_read_only')::boolean
  UNION ALL SELECT 'synchronous_standby_names is set and no standby is connected, so a commit would never end',
      'start the standby, or set synchronous_commit = local for this logon'
    WHERE current_setting('synchronous_standby_names') <> ''
      AND (SELECT reset_val FROM pg_catalog.pg_settings WHERE name = 'synchronous_commit') <> 'local'
      AND NOT pg_is_in_recovery() AND NOT EXISTS (SELECT FROM pg_catalog.pg_stat_replication)
  UNION ALL SELECT logon || ' may not use the language plpgsql',
      format('run GRANT USAGE ON LANGUAGE plpgsql TO %s, after CREATE EXTENSION IF NOT EXISTS plpgsql', logon)
    FROM me WHERE NOT EXISTS (SELECT FROM pg_catalog.pg_language
      WHERE lanname = 'plpgsql' AND has_language_privilege(oid, 'USAGE')))";

constexpr std::string_view kCreateTables = R"(
  SELECT format('permission denied for database %s: %s may not create schemas', db, logon),
      format('run GRANT CREATE ON DATABASE %s TO %s', db, logon)
    FROM me WHERE NOT has_database_privilege(current_database(), 'CREATE')
      AND ({workSchema} OR (SELECT count(*) FROM schemas) < 2)
  UNION ALL SELECT format('permission denied for schema %s: %s may not create tables there', nspname, logon),
      format('run GRANT CREATE ON SCHEMA %s TO %s', nspname, logon)
    FROM me, schemas n WHERE NOT has_schema_privilege(n.oid, 'CREATE')
      AND (nspname = '{schema}' OR (SELECT count(*) FROM shared) < 3)
  UNION ALL SELECT format('permission denied for tablespace %I, which default_tablespace names', spcname),
      format('run GRANT CREATE ON TABLESPACE %I TO %s', spcname, logon)
    FROM me, pg_catalog.pg_tablespace t WHERE spcname = current_setting('default_tablespace')
      AND NOT has_tablespace_privilege(t.oid, 'CREATE')
      AND t.oid <> (SELECT dattablespace FROM pg_catalog.pg_database WHERE datname = current_database()))";

constexpr std::string_view kWorkSchema = R"(
  SELECT format('the unfinished copy in the schema %s belongs to %s', nspname, nspowner::regrole),
      format('log on as that role, or run GRANT %s TO %s', nspowner::regrole, logon)
    FROM me, pg_catalog.pg_namespace WHERE nspname = '{schema}' || chr(36) || 'unfinished'
      AND NOT pg_has_role(nspowner, 'USAGE'))";

constexpr std::string_view kChangeCatalog = R"(
  SELECT format('permission denied for schema %s: %s may not use it', nspname, logon),
      format('run GRANT USAGE ON SCHEMA %s TO %s', nspname, logon)
    FROM me, schemas n WHERE NOT has_schema_privilege(n.oid, 'USAGE')
  UNION ALL SELECT format('permission denied for %s, which all migrations in the database share', names),
      format('run GRANT SELECT, INSERT, DELETE ON %s TO %s', names, logon)
    FROM me, (SELECT string_agg('ot.' || relname, ', ' ORDER BY relname) AS names FROM shared c
      WHERE NOT (has_table_privilege(c.oid, 'SELECT') AND has_table_privilege(c.oid, 'INSERT')
        AND has_table_privilege(c.oid, 'DELETE'))) denied WHERE names IS NOT NULL
  UNION ALL SELECT format('%s is in a publication and has no replica identity', t.oid::regclass),
      format('as %s, run ALTER TABLE %s REPLICA IDENTITY FULL', relowner::regrole, t.oid::regclass)
    FROM ({unidentified}) t
    WHERE NOT pg_has_role(relowner, 'USAGE') AND t.oid IN (SELECT c.oid FROM shared c
      JOIN pg_catalog.pg_publication_tables ON schemaname = 'ot' AND tablename = relname
      JOIN pg_catalog.pg_publication USING (pubname) WHERE pubdelete))";

constexpr std::string_view kChangeTables = R"(
  SELECT format('must be owner of the tables in the schema {schema}, which belong to %s', relowner::regrole),
      format('log on as that role, or run GRANT %s TO %s', relowner::regrole, logon)
    FROM me, own WHERE NOT pg_has_role(relowner, 'USAGE') GROUP BY relowner, logon)";

constexpr std::string_view kReadTables = R"(
  SELECT format('row security may hide rows of {schema}.%s from %s', relname, logon),
      format('run ALTER TABLE {schema}.%s NO FORCE ROW LEVEL SECURITY, or use a role with BYPASSRLS', relname)
    FROM me, own WHERE relforcerowsecurity AND row_security_active(own.oid))";

constexpr std::string_view kTemporaryTables = R"(
  SELECT format('permission denied for database %s: %s may not create temporary tables', db, logon),
      format('run GRANT TEMPORARY ON DATABASE %s TO %s', db, logon)
    FROM me WHERE NOT has_database_privilege(current_database(), 'TEMPORARY'))";

// From version 16 on, CREATEROLE reaches only the roles that the logon administers.
constexpr std::string_view kRoles = R"(
  SELECT format('permission denied to create roles: %s lacks CREATEROLE', logon),
      format('run ALTER ROLE %s CREATEROLE', logon)
    FROM me, pg_catalog.pg_roles WHERE rolname = current_user AND NOT rolsuper AND NOT rolcreaterole
  UNION ALL SELECT format('permission denied to alter the role %s', rolname),
      format('run GRANT %s TO %s WITH ADMIN OPTION', rolname, logon)
    FROM me, pg_catalog.pg_roles r WHERE rolname IN ('{roles}') AND current_setting('server_version_num')::int >= 160000
      AND NOT pg_has_role(r.oid, 'MEMBER WITH ADMIN OPTION'))";

constexpr std::string_view kLocks = R"(
  SELECT format('one transaction would need about %s locks, and max_locks_per_transaction leaves room for %s', wanted, slots),
      format('raise it to %s, and restart the server',
        ceil(1.25 * wanted * current_setting('max_locks_per_transaction')::int / slots))
    FROM (SELECT CASE WHEN EXISTS (TABLE own) THEN {locksIfPresent} ELSE {locks} END AS wanted, {lockSlots} AS slots) room
    WHERE wanted > slots)";

// A sort that outgrows its memory writes at least 20 bytes a row.
constexpr std::string_view kSorts = R"(
  SELECT format('temp_file_limit is %s, and indexing the largest table needs more than %s',
        current_setting('temp_file_limit'), pg_size_pretty({sortedRows} * 20::bigint)),
      format('as a superuser, run ALTER ROLE %s SET temp_file_limit = -1', logon)
    FROM me, pg_catalog.pg_settings s WHERE name = 'temp_file_limit' AND setting <> '-1'
      AND {sortedRows} * 20::bigint > greatest(setting::bigint * 1024,
        pg_size_bytes(current_setting('maintenance_work_mem'))))";

// The catalogs are read by name, since to_regclass() fails in a schema that the logon may not use.
constexpr std::string_view kNamesInCheck =
    R"(WITH me AS (SELECT quote_ident(current_user) AS logon, quote_ident(current_database()) AS db),
  schemas AS (SELECT oid, nspname FROM pg_catalog.pg_namespace WHERE nspname IN ('{schema}', 'ot')),
  tables AS (SELECT c.*, nspname FROM pg_catalog.pg_class c JOIN schemas n ON n.oid = relnamespace WHERE relkind = 'r'),
  shared AS (SELECT * FROM tables WHERE nspname = 'ot' AND relname IN ('tiset', 'tiset_field', 'tiset_key')),
  own AS (SELECT * FROM tables WHERE nspname = '{schema}' AND relname IN ('{tables}'))
  SELECT * FROM ()";

}  // namespace

std::string postgresqlObstaclesQuery(const PostgresqlNeeds& needs) {
  std::vector<std::string> parts{std::string(kAnyChange)};
  for (const auto& [applies, query] : {std::pair(needs.createsTables, kCreateTables),
                                       {needs.createsWorkSchema, kWorkSchema},
                                       {needs.createsTables || needs.changesTables, kChangeCatalog},
                                       {needs.changesTables, kChangeTables},
                                       {needs.readsTables, kReadTables},
                                       {needs.createsTemporaryTables, kTemporaryTables},
                                       {!needs.roles.empty(), kRoles},
                                       {needs.locks + needs.locksIfPresent > 0, kLocks},
                                       {needs.sortedRows > 0, kSorts}}) {
    if (applies) parts.emplace_back(query);
  }
  std::vector<std::string> tables;
  for (const Table* table : ownTables(needs.plan)) tables.push_back(table->name);
  return fmt::format(
      fmt::runtime(fmt::format("{}{}) obstacles(problem, remedy)", kNamesInCheck, join(parts, "\n  UNION ALL"))),
      fmt::arg("schema", lowerCase(needs.plan.schema)), fmt::arg("tables", lowerCase(join(tables, "', '"))),
      fmt::arg("workSchema", needs.createsWorkSchema), fmt::arg("roles", lowerCase(join(needs.roles, "', '"))),
      fmt::arg("unidentified", unidentifiedCatalogTables(needs.plan.schema)), fmt::arg("locks", needs.locks),
      fmt::arg("locksIfPresent", std::max(needs.locks, needs.locksIfPresent)), fmt::arg("lockSlots", kLockSlots),
      fmt::arg("sortedRows", needs.sortedRows));
}

// A table may have a second one for long values, with an index; and a sequence, a type and a view.
std::size_t locksToBuild(const Plan& plan) {
  std::size_t locks = 0;
  for (const Table* table : ownTables(plan))
    locks += 5 + table->indexes.size() + (table->placeSequenceName.empty() ? 0 : 1);
  return locks;
}

// Every object is locked: each column's default and NOT NULL, and each foreign key with its four triggers.
std::size_t locksToDrop(const Plan& plan) {
  std::size_t locks = 0;
  for (const Table* table : ownTables(plan)) {
    locks += 14 + table->indexes.size() + 2 * table->columns.size() + 5 * table->links.size();
    // In the second format a child has another sequence, and more triggers with their functions.
    if (!table->placeSequenceName.empty()) locks += 10;
  }
  return locks;
}

}  // namespace tf
