#include "core/engines/postgresql/pg_session.h"

#include <libpq-fe.h>

#include <thread>

#include "core/base/text.h"
#include "core/dialects/postgresql_chain_counts.h"
#include "core/dialects/upkeep_function.h"
#include "core/engines/postgresql/pg_lock_table.h"

namespace tf {
namespace {

// Locks all the tables or none. Writers take them in any order, so it gives up before the server looks for deadlocks,
// and no writer's transaction fails on its account.
constexpr std::string_view kTryTableLocks = R"(DECLARE
  deadline timestamptz := clock_timestamp() + current_setting('deadlock_timeout')::interval / 2;
  usual text := current_setting('lock_timeout');
  wanted text;
BEGIN
  FOREACH wanted IN ARRAY '{{{}}}'::text[] LOOP
    PERFORM set_config('lock_timeout', greatest(1, extract(epoch FROM deadline - clock_timestamp()) * 1000)::int::text, true);
    EXECUTE 'LOCK TABLE ' || wanted || ' IN SHARE ROW EXCLUSIVE MODE';
  END LOOP;
  PERFORM set_config('lock_timeout', usual, true), set_config('turboferry.locked', 'yes', true);
EXCEPTION WHEN lock_not_available OR deadlock_detected THEN
  PERFORM set_config('turboferry.locked', 'no', true);
END)";

// The writers that queued behind an attempt get some time to themselves.
constexpr std::string_view kAwaitTableLocks = R"(DO $body$ BEGIN
PERFORM pg_advisory_xact_lock({});
LOOP {};
  EXIT WHEN current_setting('turboferry.locked') = 'yes';
  PERFORM pg_sleep(0.1);
END LOOP;
END $body$)";

bool tryWritersLock(Connection& connection, std::string_view schema) {
  return connection.integer("SELECT pg_try_advisory_xact_lock(CAST($1 AS bigint))::int",
                            std::array{Cell::ofInteger(writersAdvisoryKey(schema))}) != 0;
}

bool tryTableLocks(Connection& connection, const std::vector<std::string>& tables) {
  connection.execute(fmt::format("DO $body$ {} $body$", fmt::format(kTryTableLocks, join(tables, ","))));
  return connection.texts("SELECT current_setting('turboferry.locked')").at(0) == "yes";
}

class PgSession final : public Session {
 public:
  PgSession(const Target& target, const Secret& url) : target_(target), url_(url) {}

  std::unique_ptr<Connection> logOn(const Wrapper& wrap) override { return wrap(target_.connect(Intent::Write)); }

  [[nodiscard]] bool takesLogons() const override {
    const std::array<const char*, 3> keywords{"connect_timeout", "dbname"};
    const std::array<const char*, 3> values{"2", url_.reveal().c_str()};
    return PQpingParams(keywords.data(), values.data(), 1) == PQPING_OK;
  }

  std::vector<std::string> rolesOf(Connection& connection, std::string_view schema) const override {
    return connection.texts(
        "SELECT rolname::text FROM pg_catalog.pg_roles r, substring(shobj_description(r.oid, 'pg_authid') FROM "
        "'^' || $1 || '(.*)') AS s (home) WHERE starts_with(home || '_', $2 || '_') "
        "OR starts_with($2 || '_', home || '_') ORDER BY home <> $2, rolname",
        textRow(kClassRoleMark, schema));
  }

  bool isConnected(Connection& connection) const override {
    try {
      connection.execute("SELECT 1");
      return true;
    } catch (const Error&) {
      return false;
    }
  }

  // The moment at which the server started tells it from any other.
  Identity identity(Connection& connection) const override {
    return {connection.texts("SELECT concat(extract(epoch FROM pg_postmaster_start_time()), ' ', current_database())")
                .at(0),
            connection.texts("SELECT current_user::text").at(0)};
  }

  bool owns(Connection& connection, std::string_view schema) const override {
    return connection.integer(
               "SELECT count(*) FROM pg_catalog.pg_namespace "
               "WHERE nspname = $1 AND pg_get_userbyid(nspowner) = current_user",
               textRow(schema)) > 0;
  }

  bool mayUse(Connection& connection, std::string_view schema, CatalogTable table, Privilege privilege) const override {
    const std::string_view word = privilege == Privilege::Select ? "SELECT" : "INSERT";
    return connection.integer("SELECT has_table_privilege($1::text, $2)::int",
                              textRow(target_.dialect().qualified(schema, catalogTable(table)), word)) != 0;
  }

  bool mayCallUpkeep(Connection& connection, std::string_view schema) const override {
    return connection.integer("SELECT has_function_privilege(to_regprocedure($1), 'EXECUTE')::int",
                              textRow(upkeepFunctionIn(schema))) != 0;
  }

  // A stored count includes the rows that a policy hides.
  bool mayUseStoredCounts(Connection& connection, const Schema& schema, const Table& table,
                          bool throughUpkeep) const override {
    return connection.integer(
               "SELECT (NOT row_security_active($1::text) AND has_function_privilege(to_regprocedure($2), "
               "'EXECUTE'))::int",
               textRow(target_.dialect().qualified(schema.name, table),
                       throughUpkeep ? upkeepFunctionIn(schema.name) : countFunctionOf(schema, table))) != 0;
  }

  std::set<std::string> hiddenColumns(Connection& connection, std::string_view schema) const override {
    const std::vector<std::string> names = connection.texts(
        "SELECT upper(relname || '.' || attname) FROM pg_catalog.pg_class c JOIN pg_catalog.pg_attribute ON attrelid = "
        "c.oid WHERE relnamespace = to_regnamespace($1) AND relkind = 'r' AND attnum > 0 AND NOT attisdropped "
        "AND NOT has_column_privilege(c.oid, attnum, 'SELECT')",
        textRow(schema));
    return {names.begin(), names.end()};
  }

  void takeWritersLock(Connection& connection, std::string_view schema, std::unique_ptr<Transaction>& transaction,
                       const Retry& retry) const override {
    if (!transaction) transaction = beginUnlocked(connection);
    retry([&] { return tryWritersLock(connection, schema); });
  }

  std::unique_ptr<Transaction> beginUnlocked(Connection& connection) const override {
    return std::make_unique<Transaction>(connection, Intent::Write);
  }

  [[nodiscard]] std::string_view rowLockClause(LockedRows locked) const override {
    return locked == LockedRows::Wait ? " FOR NO KEY UPDATE" : " FOR NO KEY UPDATE SKIP LOCKED";
  }

  // Row locks would come too late: a writer's trigger sees that a key is there before its foreign key locks it.
  std::unique_ptr<Transaction> lockTables(Connection& connection, std::string_view schema,
                                          const std::vector<std::string>& tables, Seconds longestWait) const override {
    for (const Stopwatch waiting;;) {
      std::unique_ptr<Transaction> transaction = beginUnlocked(connection);
      const bool hasWritersLock = tryWritersLock(connection, schema);
      if (hasWritersLock && tryTableLocks(connection, tables)) {
        connection.execute("SET LOCAL lock_timeout = '10s'");
        return transaction;
      }
      transaction.reset();
      if (waiting.elapsed() >= longestWait) return nullptr;
      // Writers have been queueing behind the attempt, and get some time to themselves.
      std::this_thread::sleep_for(Seconds(hasWritersLock ? 0.5 : 0.002));
    }
  }

  // After a failed statement, the server answers COMMIT by rolling back, with no error. Any other statement fails, and
  // this one also has the deferred constraints checked.
  void prepareCommit(Connection& connection) const override { connection.execute("SET CONSTRAINTS ALL IMMEDIATE"); }

  void announceChange(Connection& connection, std::string_view schema) const override {
    notifyReaders(connection, schema);
  }

  [[nodiscard]] std::string announcementSql(std::string_view schema) const override {
    return "NOTIFY turboferry, " + target_.dialect().quoted(schema);
  }

  // Whatever stores a plan, or restores one, writes new rows, which have another transaction's number.
  [[nodiscard]] std::string planVersionSql(std::string_view schema) const override {
    return fmt::format("SELECT concat(tableoid, ' ', xmin) FROM {} WHERE DOCUMENT_NAME = '{}' AND PART_NO = 1",
                       target_.dialect().qualified(schema, catalogTable(CatalogTable::Document)), kPlanDocument);
  }
  [[nodiscard]] std::string_view planVersion() const override { return planVersion_; }

  bool followPlan(Connection& connection, std::string_view schema, const std::function<bool()>& reread) override {
    const std::vector<std::string> versions = connection.texts(planVersionSql(schema));
    if (versions.empty() || (versions[0] != planVersion_ && !reread())) return false;
    planVersion_ = versions[0];
    return true;
  }

  // Asking takes a round trip, and holds up the rows that are on their way.
  [[nodiscard]] std::chrono::milliseconds followInterval() const override { return std::chrono::milliseconds(50); }

 private:
  const Target& target_;
  const Secret& url_;
  std::string planVersion_;
};

}  // namespace

std::unique_ptr<Session> makePostgresqlSession(const Target& target, const Secret& url) {
  return std::make_unique<PgSession>(target, url);
}

std::string tablesToLock(const Schema& schema) {
  std::vector<std::string> tables;
  for (const Table* table : ownTables(schema.plan))
    tables.push_back(postgresqlDialect().qualified(schema.name, *table));
  return join(tables, ",");
}

std::string lockAllTablesSql(const Schema& schema) {
  return fmt::format(kAwaitTableLocks, writersAdvisoryKey(lowerCase(schema.name)),
                     fmt::format(kTryTableLocks, tablesToLock(schema)));
}

void notifyReaders(Connection& connection, std::string_view schema) {
  connection.execute("SELECT 1 FROM pg_notify('turboferry', $1)", textRow(schema));
}

}  // namespace tf
