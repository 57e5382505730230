// psql's scripts.
#include <fmt/core.h>

#include <algorithm>

#include "core/base/text.h"
#include "core/dialects/postgresql_replication.h"
#include "core/dialects/postgresql_server_check.h"
#include "core/dialects/script_check.h"
#include "core/dialects/script_styles.h"
#include "core/plan/catalog_tables.h"

namespace tf {
namespace {

constexpr std::string_view kUseUtf8 = "use a database created with ENCODING 'UTF8'";

PostgresqlNeeds postgresqlNeedsOf(const ScriptRun& run) {
  const Plan& plan = run.schema.plan;
  PostgresqlNeeds needs{.plan = plan, .createsTables = run.step == ScriptStep::Build, .changesTables = true};
  for (const Role& role : run.roles) needs.roles.push_back(role.name);
  if (!run.loads()) return needs;
  needs.locks = locksToBuild(plan);
  if (needs.createsTables) needs.locksIfPresent = locksToDrop(plan);
  for (const Table& table : plan.tables) needs.sortedRows = std::max(needs.sortedRows, table.records);
  return needs;
}

// The characters come in hex, since the script's own text would be converted before it ran.
std::string postgresqlEncodingCheck(const std::vector<std::string>& characters) {
  std::vector<std::string> codes;
  for (const std::string& character : characters) codes.push_back(toHex(asBytes(character)));
  return fmt::format(R"(DO $body$ DECLARE code text; lacking text; BEGIN
  FOREACH code IN ARRAY '{{{}}}'::text[] LOOP
    BEGIN
      PERFORM convert_from(decode(code, 'hex'), 'UTF8');
    EXCEPTION WHEN untranslatable_character THEN
      lacking := concat_ws(', ', lacking, code);
    END;
  END LOOP;
  IF lacking IS NOT NULL THEN
    RAISE WARNING '{}server_encoding is %, which lacks characters of the data (UTF-8 %); {}',
      current_setting('server_encoding'), lacking;
  END IF;
END $body$)",
                     join(codes, ","), kObstacleMark, replaceAll(kUseUtf8, "'", "''"));
}

// The earlier build may have had other items or rules, so its columns are known from the plan in its catalog.
std::string postgresqlColumnCheck(const ScriptRun& run) {
  std::vector<std::string> planned;
  for (const Table* table : run.replaced)
    planned.push_back(fmt::format("('{}', ARRAY[{}])", table->name, columnLiterals(*table)));
  return fmt::format(R"(DO $body$ DECLARE earlier jsonb; problem text; BEGIN
  BEGIN
    SELECT string_agg(CONTENT, '' ORDER BY PART_NO)::jsonb -> 'tables' INTO earlier FROM {0}.OT_DOCUMENT
      WHERE DOCUMENT_NAME = '{1}';
  EXCEPTION WHEN insufficient_privilege THEN RETURN;
    WHEN undefined_table OR invalid_schema_name OR data_exception THEN NULL;
  END;
  FOR problem IN SELECT {2}
    FROM (VALUES {3}) planned(name, columns)
    JOIN pg_catalog.pg_class c ON relname = lower(name COLLATE "C") AND relkind = 'r'
    JOIN pg_catalog.pg_namespace n ON n.oid = relnamespace AND nspname = '{0}'
    JOIN pg_catalog.pg_attribute ON attrelid = c.oid AND attnum > 0 AND NOT attisdropped
    WHERE upper(attname) <> ALL (columns) AND NOT coalesce(earlier, '[]') @> jsonb_build_array(jsonb_build_object(
      'name', name, 'columns', jsonb_build_array(jsonb_build_object('name', upper(attname)))))
  LOOP
    RAISE WARNING '%', problem;
  END LOOP;
END $body$)",
                     lowerCase(run.schema.plan.schema), kPlanDocument,
                     othersColumn(postgresqlDialect(), "name", "attname"), join(planned, ",\n      "));
}

Statements postgresqlOthersObjects(const ScriptRun& run) {
  const Dialect& dialect = postgresqlDialect();
  const std::string replaced = fmt::format(
      "WITH replaced AS (SELECT c.oid, upper(relname) AS name FROM pg_catalog.pg_class c\n"
      "    JOIN pg_catalog.pg_namespace n ON n.oid = relnamespace WHERE nspname = '{}' AND relname IN ({}))\n",
      lowerCase(run.schema.plan.schema), lowerCase(replacedTableLiterals(run)));
  const bool builds = run.step == ScriptStep::Build;
  // A load neither fires nor drops a trigger that is disabled.
  Statements queries{
      fmt::format("{}SELECT {}\n  FROM replaced r JOIN pg_catalog.pg_trigger ON tgrelid = r.oid\n"
                  "  WHERE NOT tgisinternal{} AND upper(tgname) NOT IN ({})\n"
                  "UNION ALL SELECT {}\n  FROM replaced r JOIN pg_catalog.pg_rewrite ON ev_class = r.oid",
                  replaced, othersTrigger(dialect, "name", "trigger", "tgname"), builds ? "" : " AND tgenabled <> 'D'",
                  ownTriggerLiterals(run), othersTrigger(dialect, "name", "rule", "rulename"))};
  if (!builds) return queries;
  queries.push_back(
      fmt::format("{}SELECT DISTINCT {}\n  FROM pg_catalog.pg_constraint\n"
                  "  WHERE confrelid IN (SELECT oid FROM replaced) AND conrelid NOT IN (SELECT oid FROM replaced)",
                  replaced, tableLeftBehind(dialect, "conrelid::regclass::text")));
  if (!run.replaced.empty()) queries.push_back(postgresqlColumnCheck(run));
  return queries;
}

std::string postgresqlCheckQueries(const ScriptRun& run) {
  const Dialect& dialect = postgresqlDialect();
  const Plan& plan = run.schema.plan;
  ScriptObstacles obstacles;
  if (run.step != ScriptStep::Build) {
    obstacles.push_back(tablesAreMissing(
        plan, fmt::format("SELECT count(*) FROM pg_catalog.pg_tables WHERE schemaname = '{}' AND tablename IN ({})",
                          lowerCase(plan.schema), lowerCase(ownTableLiterals(plan)))));
  }
  if (run.text.outgrowsBytes) {
    obstacles.push_back({"current_setting('server_encoding') = 'SQL_ASCII'",
                         fmt::format("server_encoding is SQL_ASCII, which counts bytes, so some text would be too long "
                                     "for its column; {}",
                                     kUseUtf8)});
  }
  Statements queries{fmt::format("SELECT '{}' || problem || '; ' || remedy FROM ({}) found_here", kObstacleMark,
                                 postgresqlObstaclesQuery(postgresqlNeedsOf(run)))};
  append(queries, selectEach(dialect, obstacles));
  if (run.loads()) append(queries, postgresqlOthersObjects(run));
  if (!run.text.characters.empty()) queries.push_back(postgresqlEncodingCheck(run.text.characters));
  return checkFile(dialect, "\\pset format unaligned\n\\pset tuples_only on\n", queries);
}

Statements identifyPublishedRows(const Schema& schema) { return {identifyCatalogRows(schema.name)}; }

constexpr ScriptCheck kPostgresqlCheck{
    .shellFunctions = R"sh(check_client() { require_program psql "install PostgreSQL's client"; }
check_loader() { :; }
run_check() { run_sql "$1"; }
)sh",
    .queries = postgresqlCheckQueries,
    .checksEncoding = true,
};

constexpr ScriptStyle kPostgresqlScripts{
    .name = "POSTGRESQL",
    // Every setting ends with the transaction, so a pooler cannot pass it on to another client.
    .prologue = R"sql(\set ON_ERROR_STOP on
SELECT current_setting('transaction_timeout', true) IS NOT NULL AS ot_has_transaction_timeout \gset
BEGIN;
SET LOCAL statement_timeout = 0;
SET LOCAL lock_timeout = 0;
SET LOCAL idle_in_transaction_session_timeout = 0;
\if :ot_has_transaction_timeout
SET LOCAL transaction_timeout = 0;
\endif
SET LOCAL client_encoding = 'UTF8';
SET LOCAL standard_conforming_strings = on;
SET LOCAL client_min_messages = warning;
)sql",
    .epilogue = "COMMIT;\n",
    .shellFunctions = R"sh(# OT_TARGET is a URL. The usual PG* variables and the password file apply.
if printf '%s\n' "$OT_TARGET" | grep -Eiq '://.*:.*@|(password|secret|scram_[a-z]*_key)[[:space:]]*=|[?&][^=&]*%'; then
  echo "$0: a password in OT_TARGET would show in the process list; use PGPASSWORD or ~/.pgpass" >&2
  exit 2
fi
run_sql() (
  [ -z "$OT_USER" ] || export PGUSER="$OT_USER"
  [ -z "$OT_PASSWORD" ] || export PGPASSWORD="$OT_PASSWORD"
  psql --no-psqlrc --no-password --quiet --set=ON_ERROR_STOP=1 ${OT_TARGET:+--dbname="$OT_TARGET"} --file="$1"
)
run_loader() { run_sql "$1"; }
)sh",
    .check = &kPostgresqlCheck,
    .prepareCatalog = identifyPublishedRows,
    .foldsUserNames = true,
};

}  // namespace

const ScriptStyle& postgresqlScriptStyle() { return kPostgresqlScripts; }

}  // namespace tf
