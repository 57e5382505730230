#include "core/engines/postgresql/pg_live_edit.h"

#include <fmt/core.h>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/dialects/postgresql_replication.h"
#include "core/plan/catalog_tables.h"

namespace tf {
namespace {

constexpr std::string_view kTryToLock = R"(DECLARE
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
constexpr std::string_view kLockInTheEnd = R"(DO $body$ BEGIN
PERFORM pg_advisory_xact_lock({});
LOOP {};
  EXIT WHEN current_setting('turboferry.locked') = 'yes';
  PERFORM pg_sleep(0.1);
END LOOP;
END $body$)";

std::int64_t writersLockOf(std::string_view schema) {
  return static_cast<std::int64_t>(hashBytes(asBytes(fmt::format("turboferry writes {}", schema))) >> 1);
}

std::string ownTableList(const Schema& schema) {
  std::vector<std::string> tables;
  for (const Table* table : ownTables(schema.plan))
    tables.push_back(postgresqlDialect().qualified(schema.name, *table));
  return join(tables, ",");
}

enum class EditOutcome : std::uint8_t { MayCommit, RolledBack };

class PgLiveEdit final : public LiveEdit {
 public:
  PgLiveEdit(std::unique_ptr<Connection> connection, EditOutcome outcome)
      : connection_(std::move(connection)), outcome_(outcome) {
    connection_->execute(
        "SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'");
    // At the usual cost, a change to one row in a hundred would scan the table for each of its statements.
    connection_->executeAll({"SET jit = off", "SET random_page_cost = 1"});
  }

  Connection& connection() override { return *connection_; }

  void begin(const Schema& schema) override {
    schema_ = lowerCase(schema.name);
    // Within the transaction it shuts the catalog's readers out until the end, but it is then undone too.
    if (outcome_ == EditOutcome::RolledBack) transaction_.emplace(*connection_, Intent::Write);
    connection_->execute(identifyCatalogRows(schema.name));
    if (outcome_ == EditOutcome::MayCommit) transaction_.emplace(*connection_, Intent::Write);
    connection_->execute(keepWritersOutSql(schema));
  }

  // Behind someone who waits for the edit's locks, the reader would be in a deadlock that the server cannot see.
  bool admitReader(Connection& reader, const Schema& schema) override {
    reader.begin(Intent::Read);
    try {
      reader.execute(fmt::format("LOCK TABLE {} IN ACCESS SHARE MODE NOWAIT", ownTableList(schema)));
    } catch (const Error&) {
      return false;
    }
    return true;
  }

  void commit() override {
    announceChange(*connection_, schema_);
    if (transaction_) transaction_->commit();
    transaction_.reset();
  }

  void suspendAutomation(const Schema& schema, const Table& table) override {
    switchTriggers(schema, table, "DISABLE");
  }
  std::string_view wordsForNoUndo(const Table& /*table*/) override { return ""; }

  void resumeAutomation(const Schema& schema, const Table& table) override {
    switchTriggers(schema, table, "ENABLE");
    connection_->executeAll(dialect_.raiseSequence(schema, table));
  }

  void alterColumns(const Schema& schema, const Table& before, const Table& after) override {
    std::vector<std::string> steps;
    for (ColumnIndex i = 0; i < after.columns.size(); ++i) {
      const Column& column = after.columns[i];
      if (before.columns[i].nullable != column.nullable)
        steps.push_back(fmt::format("ALTER {0} DROP NOT NULL, ALTER {0} DROP DEFAULT", column.name));
      if (before.columns[i].type != column.type)
        steps.push_back(fmt::format("ALTER {} TYPE {} USING ''", column.name, dialect_.typeName(column.type)));
    }
    if (!steps.empty())
      connection_->execute(fmt::format("ALTER TABLE {} {}", dialect_.qualified(schema.name, after), join(steps, ", ")));
  }

 private:
  // Dropping a trigger would shut readers out, and disabling it does not. A table on which a user's deferred constraint
  // is pending cannot be altered, even to no effect.
  void switchTriggers(const Schema& schema, const Table& table, std::string_view action) {
    const std::string name = dialect_.qualified(schema.name, table);
    for (const std::string& trigger :
         connection_->texts("SELECT upper(tgname) FROM pg_catalog.pg_trigger WHERE tgrelid = to_regclass($1) "
                            "AND (tgenabled = 'D') = ($2 = 'ENABLE')",
                            textRow(name, action))) {
      if (std::find(table.triggerNames.begin(), table.triggerNames.end(), trigger) != table.triggerNames.end())
        connection_->execute(fmt::format("ALTER TABLE {} {} TRIGGER {}", name, action, trigger));
    }
  }

  const Dialect& dialect_ = postgresqlDialect();
  std::unique_ptr<Connection> connection_;
  EditOutcome outcome_;
  std::optional<Transaction> transaction_;
  std::string schema_;
};

}  // namespace

std::unique_ptr<LiveEdit> editPostgresql(std::unique_ptr<Connection> connection) {
  return std::make_unique<PgLiveEdit>(std::move(connection), EditOutcome::MayCommit);
}

std::unique_ptr<LiveEdit> rehearseOnPostgresql(std::unique_ptr<Connection> connection) {
  return std::make_unique<PgLiveEdit>(std::move(connection), EditOutcome::RolledBack);
}

bool tryWritersTurn(Connection& connection, std::string_view schema) {
  return connection.integer("SELECT pg_try_advisory_xact_lock(CAST($1 AS bigint))::int",
                            std::array{Cell::ofInteger(writersLockOf(schema))}) != 0;
}

bool tryToKeepWritersOut(Connection& connection, const std::vector<std::string>& qualifiedNames) {
  connection.execute(fmt::format("DO $body$ {} $body$", fmt::format(kTryToLock, join(qualifiedNames, ","))));
  return connection.texts("SELECT current_setting('turboferry.locked')").at(0) == "yes";
}

std::string keepWritersOutSql(const Schema& schema) {
  return fmt::format(kLockInTheEnd, writersLockOf(lowerCase(schema.name)),
                     fmt::format(kTryToLock, ownTableList(schema)));
}

void announceChange(Connection& connection, std::string_view schema) {
  connection.execute("SELECT 1 FROM pg_notify('turboferry', $1)", textRow(schema));
}

}  // namespace tf
