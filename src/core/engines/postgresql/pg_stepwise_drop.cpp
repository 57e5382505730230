// Drops tables in as many transactions as the server's lock table calls for. A drop locks every index, default,
// constraint and trigger, and a large migration has more of those than a stock server has locks.

#include <fmt/core.h>

#include "core/base/text.h"
#include "core/dialects/postgresql_replication.h"
#include "core/dialects/postgresql_server_check.h"
#include "core/dialects/sections.h"
#include "core/engines/postgresql/pg_objects.h"

namespace tf {
namespace {

// A table counts as five locks: its own, those of its two types, and those of its TOAST table and index. Half of the
// server's locks are left to other sessions.
constexpr std::string_view kIsLarge = R"(
  WITH relations AS (SELECT oid, relkind FROM pg_catalog.pg_class WHERE relnamespace = to_regnamespace($1))
  SELECT (SELECT sum(CASE relkind WHEN 'r' THEN 5 ELSE 1 END) FROM relations)
    + (SELECT count(*) FROM pg_catalog.pg_attrdef WHERE adrelid IN (SELECT oid FROM relations))
    + (SELECT count(*) FROM pg_catalog.pg_constraint WHERE conrelid IN (SELECT oid FROM relations))
    + (SELECT count(*) FROM pg_catalog.pg_proc WHERE pronamespace = to_regnamespace($1))
    + (SELECT count(*) FROM pg_catalog.pg_trigger WHERE tgrelid IN (SELECT oid FROM relations)) > {} / 2)";

// The record of the run goes first, so that nothing resumes what is left. Then come the tables that refer to others.
// The catalog's header goes last, so that a purge can still find the schema.
constexpr std::string_view kDropInSteps = R"(DO $body$ DECLARE doomed regclass; room bigint := {slots} / 8; BEGIN
  PERFORM pg_advisory_lock({runLock});
  FOREACH doomed IN ARRAY ARRAY(SELECT c.oid FROM pg_catalog.pg_class c
      WHERE relnamespace = to_regnamespace('{schema}') AND relkind = 'r'
      ORDER BY relname <> 'ot$run', relname = 'ot_database',
        c.oid IN (SELECT confrelid FROM pg_catalog.pg_constraint), c.oid) LOOP
    EXECUTE 'DROP TABLE ' || doomed || ' RESTRICT';
    IF (SELECT count(*) FROM pg_catalog.pg_locks WHERE pid = pg_backend_pid()) > room THEN COMMIT; END IF;
  END LOOP;
  DROP SCHEMA IF EXISTS {schema} RESTRICT;
  PERFORM pg_advisory_xact_lock({runLock}), pg_advisory_unlock({runLock});
END $body$)";

}  // namespace

std::string unfinishedSchemaOf(const Plan& plan) {
  return fmt::format("{}{}", lowerCase(plan.schema), kUnfinishedSuffix);
}

bool needsStepwiseDrop(Connection& connection, const std::string& schema) {
  return connection.integer(fmt::format(kIsLarge, kLockSlots), textRow(lowerCase(schema))) != 0;
}

Statements setAside(const Plan& plan, const std::string& schema) {
  Statements statements{"CREATE SCHEMA " + schema};
  append(statements, dropAllButTablesSql(plan));
  for (const Table* table : ownTables(plan))
    statements.push_back(fmt::format("ALTER TABLE IF EXISTS {}.{} SET SCHEMA {}", plan.schema, table->name, schema));
  statements.push_back(identifyCatalogRows(schema));
  statements.push_back(setState(postgresqlDialect(), {plan, schema}, MigrationState::Unfinished));
  return statements;
}

std::string dropUnfinishedSchema(const std::string& schema) {
  const std::int64_t runLock = runLockKey(upperCase(schema.substr(0, schema.size() - kUnfinishedSuffix.size())));
  return fmt::format(kDropInSteps, fmt::arg("slots", kLockSlots), fmt::arg("runLock", runLock),
                     fmt::arg("schema", schema));
}

}  // namespace tf
