// Builds a migration in the schema NAME$unfinished, and moves its tables into place in one transaction.
#include <thread>

#include "core/base/clock.h"
#include "core/dialects/postgresql_replication.h"
#include "core/engines/postgresql/pg_objects.h"
#include "core/engines/postgresql/pg_obstacles.h"
#include "core/engines/postgresql/pg_table_settings.h"
#include "core/engines/postgresql/pg_target.h"
#include "core/target/catalog.h"

namespace tf {
namespace {

class PgStaging final : public Staging {
 public:
  PgStaging(const Target& target, const Plan& plan, Start start)
      : target_(target), plan_(plan), control_(target.connect(Intent::Write)) {
    lockOutOtherRuns(start);
    favourLoading(*control_);
  }
  PgStaging(const PgStaging&) = delete;
  PgStaging& operator=(const PgStaging&) = delete;

  ~PgStaging() override {
    try {
      if (discard_) control_->execute(dropUnfinishedSchema(schema()));
    } catch (const std::exception&) {
      // The schema is marked unfinished, and the next run discards it.
    }
  }

  [[nodiscard]] std::string schema() const override { return unfinishedSchemaOf(plan_); }
  [[nodiscard]] std::string description() const override { return "the schema " + schema(); }
  [[nodiscard]] Jobs writersFor(Jobs wanted) const override { return wanted; }
  void keep() override { discard_ = false; }

  [[nodiscard]] bool hasOldCopy() override { return true; }

  // A rehearsal that is rolled back, so that a missing right shows now and not after the load.
  void prepare(IfPresent ifPresent) override {
    ifPresent_ = ifPresent;
    const Transaction rehearsal(*control_, Intent::Write);
    replaceablePlan(target_, *control_, plan_, ifPresent_);
    provideSchemas();
    control_->execute(fmt::format("CREATE TABLE {}.OT$PROBE ()", plan_.schema));
  }

  void clear() override {
    control_->execute(dropUnfinishedSchema(schema()));
    discard_ = true;
  }

  void lockStep(Connection& connection, std::string_view step) override {
    connection.execute(
        fmt::format("SELECT pg_advisory_xact_lock({})", runLockKey(fmt::format("{} step {}", plan_.schema, step))));
  }

  // A table is created in the transaction that loads it.
  [[nodiscard]] bool isLoaded(Connection& connection, const Table& table) override {
    return connection.hasTable(schema(), table.name);
  }

  // A commit that waits for the log also waits for everything written to it before.
  void save() override {
    Transaction transaction(*control_, Intent::Write);
    waitForLogAtCommit();
    control_->execute(fmt::format("COMMENT ON SCHEMA {} IS 'An unfinished migration'", schema()));
    transaction.commit();
  }

  std::unique_ptr<Connection> connect(Jobs /*helpers*/) override {
    std::unique_ptr<Connection> connection = target_.connect(Intent::Write);
    connection->execute(fmt::format("SELECT pg_advisory_lock_shared({})", workersKey()));
    favourLoading(*connection);
    return connection;
  }
  std::shared_ptr<Connection> ownConnection() override { return control_; }

  // Both sides of a key are indexed, so merging the indexes spares the server a hash table and every row. That needs
  // pages marked all-visible, which COPY FREEZE gives from PostgreSQL 14 on.
  void favourKeyChecks(Connection& connection) override {
    connection.execute("SET LOCAL maintenance_work_mem = '256MB'");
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
    const std::optional<Plan> old = replaceablePlan(target_, *control_, plan_, ifPresent_);
    const bool inSteps = old && needsStepwiseDrop(*control_, plan_.schema);
    const std::string aside = plan_.schema + "$replaced";
    SettingsTransfer settings;
    if (old) {
      shutOutPrograms(*old);
      settings = transferSettings(*control_, *old, plan_);
      control_->executeAll(settings.before);
      control_->executeAll(inSteps ? setAside(*old, aside) : dropMigrationSql(*old));
    }
    provideSchemas();
    for (const Table* table : ownTables(plan_)) {
      control_->execute(fmt::format("ALTER TABLE {}.{} SET SCHEMA {}", schema(), table->name, plan_.schema));
    }
    control_->executeAll(dropSchemaAndTablesSql(schema()));
    control_->execute(identifyCatalogRows(plan_.schema));
    complete(*control_);
    control_->executeAll(settings.after);
    if (inSteps) control_->execute(fmt::format("ALTER SCHEMA {} RENAME TO {}", aside, schema()));
    transaction.commit();
    discard_ = inSteps;
  }

 private:
  static void favourLoading(Connection& connection) {
    // The commit in publish() waits for the log, and so for everything written to it before.
    connection.execute("SET synchronous_commit = off");
    // Sorting in runs that fit the processor's cache, and merging them, takes half the time of one sort in memory.
    connection.execute(
        "SELECT set_config('maintenance_work_mem', '4MB', false) WHERE current_setting('temp_file_limit') = '-1'");
  }

  void waitForLogAtCommit() {
    control_->execute(
        "SELECT set_config(name, CASE reset_val WHEN 'off' THEN 'on' ELSE reset_val END, true) "
        "FROM pg_catalog.pg_settings WHERE name = 'synchronous_commit'");
  }

  // A program that opens the database announces itself and then reads the catalog, so locking the catalog makes any
  // later one wait for the new plan. One that is open already may be reading the catalog, so it is refused before the
  // lock is asked for, and again once the lock is held.
  void shutOutPrograms(const Plan& old) {
    requireNoObstacles(target_.description(), openPrograms(*control_, old));
    const auto nameOf = [&](CatalogTable table) {
      return target_.dialect().qualified(old.schema, catalogTable(table));
    };
    control_->execute(fmt::format("LOCK TABLE {}, {}", nameOf(CatalogTable::Database), nameOf(CatalogTable::Document)));
    requireNoObstacles(target_.description(), openPrograms(*control_, old));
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

  // Leaves the shared tables ready for this database's rows.
  void provideSchemas() {
    control_->execute(fmt::format("SELECT pg_advisory_xact_lock({})", runLockKey(kSharedSchema)));
    for (const std::string_view name : {std::string_view(plan_.schema), kSharedSchema}) {
      control_->executeAll(target_.dialect().provideSchema(name));
    }
    const Dialect& dialect = target_.dialect();
    for (const Table& table : catalogTables(plan_.format)) {
      if (table.kind != TableKind::Shared) continue;
      if (!control_->hasTable(kSharedSchema, table.name)) control_->execute(dialect.createTable({plan_}, table));
    }
    control_->execute(identifyCatalogRows(schema()));
    for (const Table& table : catalogTables(plan_.format)) {
      if (table.kind != TableKind::Shared) continue;
      const std::string name = dialect.qualified(kSharedSchema, table);
      control_->execute(fmt::format("DELETE FROM {} WHERE TIBASE_NAME = $1", name), textRow(plan_.database));
    }
  }

  const Target& target_;
  const Plan& plan_;
  IfPresent ifPresent_ = IfPresent::Refuse;
  std::shared_ptr<Connection> control_;
  bool discard_ = false;
};

}  // namespace

std::unique_ptr<Staging> stagePostgresqlSchema(const Target& target, const Plan& plan, Start start) {
  return std::make_unique<PgStaging>(target, plan, start);
}

}  // namespace tf
