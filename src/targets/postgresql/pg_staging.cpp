#include "targets/postgresql/pg_staging.h"

#include <thread>

#include "base/clock.h"
#include "base/text.h"
#include "targets/postgresql/pg_objects.h"
#include "targets/stored_catalog.h"

namespace tf {
namespace {

class PgStaging final : public Staging {
 public:
  PgStaging(const Target& target, const Plan& plan, Start start)
      : target_(target), plan_(plan), control_(connectToServer()) {
    lockOutOtherRuns(start);
  }
  PgStaging(const PgStaging&) = delete;
  PgStaging& operator=(const PgStaging&) = delete;

  ~PgStaging() override {
    try {
      if (discard_) dropSchemaAndTables(*control_, schema());
    } catch (const std::exception&) {
      // The schema is marked unfinished, and the next run discards it.
    }
  }

  // No name of a user's can have a dollar sign.
  [[nodiscard]] std::string schema() const override { return lowerCase(plan_.schema) + "$unfinished"; }
  [[nodiscard]] std::string description() const override { return "the schema " + schema(); }
  [[nodiscard]] Jobs writersFor(Jobs wanted) const override { return wanted; }
  void keep() override { discard_ = false; }

  [[nodiscard]] bool hasOldCopy() override { return true; }

  // A rehearsal that is rolled back, so that a missing right shows now and not after the load.
  void prepare(IfPresent ifPresent) override {
    ifPresent_ = ifPresent;
    const Transaction rehearsal(*control_, Intent::Write);
    replaceablePlan();
    provideSchemas();
    control_->execute(fmt::format("CREATE TABLE {}.OT$PROBE ()", plan_.schema));
  }

  void clear() override {
    dropSchemaAndTables(*control_, schema());
    discard_ = true;
  }

  void takeTurn(Connection& connection, std::string_view step) override {
    connection.execute(
        fmt::format("SELECT pg_advisory_xact_lock({})", runLockKey(fmt::format("{} step {}", plan_.schema, step))));
  }

  // A commit that waits for the log also waits for everything written to it before.
  void save() override {
    Transaction transaction(*control_, Intent::Write);
    waitForLogAtCommit();
    control_->execute(fmt::format("COMMENT ON SCHEMA {} IS 'An unfinished migration'", schema()));
    transaction.commit();
  }

  std::unique_ptr<Connection> connect(Jobs /*helpers*/) override {
    std::unique_ptr<Connection> connection = connectToServer();
    connection->execute(fmt::format("SELECT pg_advisory_lock_shared({})", workersKey()));
    // The commit in publish() waits for the log, and so for everything written to it before.
    connection->execute("SET synchronous_commit = off");
    // Sorting in runs that fit the processor's cache, and merging them, takes half the time of one sort in memory.
    connection->execute("SET maintenance_work_mem = '4MB'");
    return connection;
  }

  // Both sides of a key are indexed, so merging the indexes spares the server a hash table and every row. That needs
  // pages marked all-visible, which COPY FREEZE gives from PostgreSQL 14 on.
  void favourKeyChecks(Connection& connection) override {
    connection.executeAll({"SET LOCAL maintenance_work_mem = '256MB'", "SET LOCAL jit = off"});
    connection.execute(
        "SELECT set_config(name, 'off', true) FROM pg_catalog.pg_settings "
        "WHERE name IN ('enable_hashjoin', 'enable_nestloop', 'enable_sort') AND NOT EXISTS ("
        "SELECT FROM pg_catalog.pg_class WHERE relnamespace = to_regnamespace($1) AND relkind = 'r' "
        "AND left(relname, 3) <> 'ot_' AND relpages - relallvisible > 1000)",
        textRow(schema()));
  }

  void publish(const std::function<void(Connection&)>& complete) override {
    Transaction transaction(*control_, Intent::Write);
    waitForLogAtCommit();
    if (const std::optional<Plan> old = replaceablePlan()) dropMigration(*control_, *old);
    provideSchemas();
    for (const Table* table : ownTables(plan_)) {
      control_->execute(fmt::format("ALTER TABLE {}.{} SET SCHEMA {}", schema(), table->name, plan_.schema));
    }
    dropSchemaAndTables(*control_, schema());
    complete(*control_);
    transaction.commit();
    discard_ = false;
  }

 private:
  // Where it can, the server looks for a killed client even in the middle of a long statement.
  [[nodiscard]] std::unique_ptr<Connection> connectToServer() const {
    std::unique_ptr<Connection> connection = target_.connect(Intent::Write);
    connection->execute(
        "SELECT set_config(name, '200', false) FROM pg_catalog.pg_settings "
        "WHERE name = 'client_connection_check_interval' AND version() NOT LIKE '%Visual C++%'");
    return connection;
  }

  void waitForLogAtCommit() {
    control_->execute(
        "SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off'");
  }

  [[nodiscard]] std::int64_t workersKey() const { return runLockKey(plan_.schema + " workers"); }

  // A killed run's workers can outlast its first connection, so a run that wants the copy alone waits for them too.
  void lockOutOtherRuns(Start start) {
    const Seconds patience{start == Start::Afresh ? 3 : 30};
    const Stopwatch waiting;
    const auto take = [&](std::string_view kind, std::int64_t key) {
      while (control_->integer(fmt::format("SELECT pg_try_advisory_lock{}({})", kind, key)) == 0) {
        if (waiting.elapsed() > patience)
          throw outputError("another run is migrating {} into {}; wait for it to end", plan_.database,
                            target_.description());
        std::this_thread::sleep_for(Seconds(0.05));
      }
    };
    take(start == Start::Share ? "_shared" : "", runLockKey(plan_.schema));
    if (start == Start::Share) return;
    take("", workersKey());
    control_->execute(fmt::format("SELECT pg_advisory_unlock({})", workersKey()));
  }

  // The plan of the copy that is to be replaced, if there is one.
  std::optional<Plan> replaceablePlan() {
    std::optional<Plan> old;
    std::vector<std::string> others;
    if (const std::optional<CatalogHeader> header = readCatalogHeader(target_, *control_, plan_.schema)) {
      if (ifPresent_ == IfPresent::Refuse) throw alreadyHolds(target_, header->database);
      old = readCatalog(target_, *control_, plan_.schema).plan;
      // A schema that was renamed still holds its old name, and another migration may have that by now.
      old->schema = plan_.schema;
      others = dependentsOf(*control_, *old);
    }
    for (const std::string& clash : nameClashes(*control_, plan_, old ? &*old : nullptr)) others.push_back(clash);
    if (!others.empty()) throw wouldHarm(target_, others);
    return old;
  }

  // Leaves the shared tables ready for this database's rows.
  void provideSchemas() {
    control_->execute(fmt::format("SELECT pg_advisory_xact_lock({})", runLockKey(kSharedSchema)));
    for (const std::string_view name : {std::string_view(plan_.schema), kSharedSchema}) {
      control_->executeAll(target_.dialect().provideSchema(name));
    }
    const Dialect& dialect = target_.dialect();
    for (const Table& table : catalogTables()) {
      if (table.kind != TableKind::Shared) continue;
      if (!control_->hasTable(kSharedSchema, table.name)) control_->execute(dialect.createTable({plan_}, table));
      const std::string name = dialect.qualified(kSharedSchema, table);
      control_->execute(fmt::format("DELETE FROM {} WHERE TIBASE_NAME = $1", name), textRow(plan_.database));
    }
  }

  const Target& target_;
  const Plan& plan_;
  IfPresent ifPresent_ = IfPresent::Refuse;
  std::unique_ptr<Connection> control_;
  bool discard_ = false;
};

}  // namespace

std::unique_ptr<Staging> stagePostgresqlSchema(const Target& target, const Plan& plan, Start start) {
  return std::make_unique<PgStaging>(target, plan, start);
}

}  // namespace tf
