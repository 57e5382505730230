#include "transfer/migration.h"

#include <algorithm>
#include <atomic>
#include <numeric>

#include "base/text.h"
#include "dialects/sections.h"
#include "relational/catalog_rows.h"
#include "targets/stored_catalog.h"
#include "transfer/class_security.h"
#include "transfer/verify.h"

namespace tf {
namespace {

class Migration {
 public:
  Migration(const Source& source, const Target& target, const MigrationOptions& options, const Job& job)
      : source_(source),
        target_(target),
        dialect_(target.dialect()),
        job_(job),
        limits_(target.limits()),
        plan_(draftPlan(source.model(), options.plan, limits_, job.findings)),
        staging_(target.stage(plan_, options.ifPresent)),
        site_{plan_, staging_->schema()},
        connections_(raw(job.jobs)),
        sets_(plan_.tables.size()) {
    if (options.security) {
      roles_ = rolesFor(dialect_, source.model(), plan_, options.rolePrefix, job.findings);
      // Rolled back: a role that is taken, or a missing right, shows now and not after the load.
      const Transaction rehearsal(connection(0), Intent::Write);
      provideLiveRoles(connection(0), dialect_, finalSite(), roles_);
    } else {
      warnOfLostRoles(connection(0), dialect_, finalSite(), job.findings);
    }
  }

  void build() {
    fitPlanToData(plan_, source_, limits_, job_);
    for (const Table& table : catalogTables()) {
      if (isStaged(table)) connection(0).execute(dialect_.createTable(site_, table));
    }
    writeCatalog(connection(0), site_.schema, {CatalogTable::Database});
    forEachTable("Loading", staging_->writersFor(job_.jobs), [this](std::size_t i, Connection& c) { load(i, c); });
    writeCatalog(connection(0), site_.schema, {CatalogTable::Document, CatalogTable::Password, CatalogTable::Sync});
    buildIndexes();
    const Statements keys = addKeys(dialect_, site_, ownTables(plan_));
    job_.progress.begin("Adding keys", keys.size(), "keys");
    for (const std::string& key : keys) {
      connection(0).execute(key);
      job_.progress.advance(1);
    }
  }

  // Uses the plan as the target has it, which proves that the target describes itself.
  std::uint64_t verify() {
    const StoredCatalog stored = readCatalog(target_, connection(0), site_.schema);
    if (stored.plan != plan_)
      throw outputError("{} does not give back the plan that was stored", target_.description());
    std::atomic<std::uint64_t> differences = 0;
    forEachTable("Verifying", job_.jobs, [&](std::size_t i, Connection& connection) {
      differences +=
          verifyTable(source_, stored.plan, {connection, dialect_, site_.schema, stored.plan.tables[i]}, job_);
    });
    return differences;
  }

  void publish() {
    connections_.clear();
    staging_->publish([this](Connection& connection) {
      const Site site = finalSite();
      for (const Table& table : plan_.tables) {
        connection.executeAll(dialect_.addAutomation(site, table));
        connection.executeAll(dialect_.createViews(site, table));
      }
      provideLiveRoles(connection, dialect_, site, roles_);
      if (!roles_.empty()) connection.executeAll(grantRights(dialect_, site, roles_));
      for (const auto table : {CatalogTable::Set, CatalogTable::SetField, CatalogTable::SetKey}) {
        fillCatalogTable(connection, plan_.schema, table);
      }
      connection.execute(setState(dialect_, site, MigrationState::Complete));
    });
  }

  // Returns where the unfinished copy is.
  std::string setAside() {
    staging_->keep();
    return staging_->description();
  }

  [[nodiscard]] const std::vector<SetReport>& sets() const { return sets_; }
  [[nodiscard]] std::string schema() const { return limits_.hasSchemas ? lowerCase(plan_.schema) : ""; }

 private:
  [[nodiscard]] Site finalSite() const { return {plan_, plan_.schema}; }

  // Where a server has one shared catalog, its staging provides those tables.
  [[nodiscard]] bool isStaged(const Table& table) const {
    return table.kind != TableKind::Shared || !limits_.hasSchemas;
  }

  Connection& connection(std::size_t worker) {
    const unsigned helpers = raw(job_.jobs) > 1 ? raw(job_.jobs) : 0;
    if (!connections_[worker]) connections_[worker] = staging_->connect(Jobs{helpers});
    return *connections_[worker];
  }

  // The largest first, so that none is left to run alone at the end.
  [[nodiscard]] std::vector<std::size_t> tablesBySize() const {
    std::vector<std::size_t> order(plan_.tables.size());
    std::iota(order.begin(), order.end(), 0);
    const auto bytes = [this](std::size_t i) { return plan_.tables[i].records * plan_.tables[i].recordBytes; };
    std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return bytes(a) > bytes(b); });
    return order;
  }

  void forEachTable(const char* phase, Jobs jobs, const std::function<void(std::size_t, Connection&)>& work) {
    std::uint64_t entries = 0;
    for (const Table& table : plan_.tables) entries += table.records;
    job_.progress.begin(phase, entries, "entries");
    const std::vector<std::size_t> order = tablesBySize();
    runInParallel(jobs, order.size(), [&](std::size_t task, std::size_t worker) {
      const Stopwatch watch;
      work(order[task], connection(worker));
      sets_[order[task]].time += watch.elapsed();
    });
  }

  std::unique_ptr<RowWriter> writerFor(Connection& connection, const std::string& schema, CatalogTable which) const {
    return connection.bulkLoad(dialect_.qualified(schema, catalogTable(which)), catalogTable(which),
                               TableAge::Existing);
  }

  void load(std::size_t index, Connection& connection) {
    Table& table = plan_.tables[index];
    Transaction transaction(connection, Intent::Write);
    connection.execute(dialect_.createTable(site_, table));
    const auto rows = connection.bulkLoad(dialect_.qualified(site_.schema, table), table, TableAge::JustCreated);
    const auto kept = writerFor(connection, site_.schema, CatalogTable::Kept);
    const auto rejects = writerFor(connection, site_.schema, CatalogTable::Reject);
    sets_[index] = {table.sourceName, table.name, loadTable(source_, plan_, table, {*rows, *kept, *rejects}, job_)};
    for (RowWriter* writer : {rows.get(), kept.get(), rejects.get()}) writer->finish();
    transaction.commit();
  }

  void fillCatalogTable(Connection& connection, const std::string& schema, CatalogTable table) const {
    const std::unique_ptr<RowWriter> writer = writerFor(connection, schema, table);
    writeCatalogRows(table, source_.model(), plan_, *writer);
    writer->finish();
  }

  void writeCatalog(Connection& connection, const std::string& schema,
                    std::initializer_list<CatalogTable> tables) const {
    Transaction transaction(connection, Intent::Write);
    for (const CatalogTable table : tables) fillCatalogTable(connection, schema, table);
    transaction.commit();
  }

  void buildIndexes() {
    std::vector<std::pair<const Table*, const Index*>> indexes;
    std::uint64_t entries = 0;
    for (const Table* table : ownTables(plan_)) {
      for (const Index& index : table->indexes) indexes.emplace_back(table, &index);
      entries += table->records * table->indexes.size();
    }
    std::stable_sort(indexes.begin(), indexes.end(),
                     [](const auto& a, const auto& b) { return a.first->records > b.first->records; });
    job_.progress.begin("Indexing", entries, "entries");
    runInParallel(staging_->writersFor(job_.jobs), indexes.size(), [&](std::size_t task, std::size_t worker) {
      const auto [table, index] = indexes[task];
      connection(worker).execute(dialect_.createIndex(site_, *table, *index));
      job_.progress.advance(table->records);
    });
  }

  const Source& source_;
  const Target& target_;
  const Dialect& dialect_;
  const Job& job_;
  EngineLimits limits_;
  Plan plan_;
  std::unique_ptr<Staging> staging_;
  Site site_;
  // After the staging, so that they close before it discards anything.
  std::vector<std::unique_ptr<Connection>> connections_;
  std::vector<SetReport> sets_;
  std::vector<Role> roles_;
};

}  // namespace

MigrationReport migrate(const Source& source, const Target& target, const MigrationOptions& options, const Job& job) {
  const Stopwatch watch;
  source.requireAllSets();
  const FilePath& root = source.rootPath();
  warnOfMissingSecurity(source.model(), root, job.findings);
  MigrationReport report{options.plan.database.text(), root.string(), SourceForm::of(source), target.description()};

  Migration migration(source, target, options, job);
  migration.build();
  report.damaged = job.findings.count(Severity::Fault) > 0;
  if (options.verify) report.differences = migration.verify();
  source.requireUnchanged();
  if (report.differences.value_or(0) == 0) {
    migration.publish();
  } else {
    report.unfinishedCopy = migration.setAside();
  }
  job.progress.clear();
  report.schema = migration.schema();
  report.sets = migration.sets();
  report.time = watch.elapsed();
  return report;
}

}  // namespace tf
