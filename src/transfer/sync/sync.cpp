#include "transfer/sync/sync.h"

#include <algorithm>

#include "base/interruption.h"
#include "base/text.h"
#include "dialects/upkeep.h"
#include "targets/catalog_update.h"
#include "transfer/sync/apply_changes.h"
#include "transfer/table_pieces.h"

namespace tf {
namespace {

constexpr FindingKind kOverwritten{"sync-overwrites", Severity::Warning};
constexpr FindingKind kOtherSecurity{"sync-security-differs", Severity::Warning};

bool sameClassLists(const Model& left, const Model& right) {
  const auto same = [](const auto& a, const auto& b) { return a.access == b.access; };
  return std::ranges::equal(left.items, right.items, same) && std::ranges::equal(left.sets, right.sets, same);
}

class Sync {
 public:
  Sync(const Source& source, const Target& target, StoredCatalog catalog, const SyncOptions& options, const Job& job)
      : source_(source),
        target_(target),
        dialect_(target.dialect()),
        catalog_(std::move(catalog)),
        options_(options),
        job_(job),
        report_{catalog_.plan.database, source.rootPath().string(), target.description(), options.dryRun} {}

  SyncReport run() {
    requireSameStructure();
    if (options_.dryRun) {
      const std::unique_ptr<Connection> connection = target_.connect(Intent::Read);
      const Transaction snapshot(*connection, Intent::Read);
      examine(*connection, job_.jobs);
      return report_;
    }
    adviseOnInterruption("a sync happens whole or not at all; run it again");
    const std::unique_ptr<LiveEdit> edit = target_.edit();
    edit->begin(liveSiteOf(catalog_));
    examine(edit->connection(), edit->leavesReadersFree() ? job_.jobs : Jobs{1});
    if (!report_.widenings.empty()) widen(*edit);
    applyChanges(*edit, dialect_, source_, catalog_, changes_, job_);
    record(edit->connection());
    source_.requireUnchanged();
    edit->commit();
    return report_;
  }

 private:
  void requireSameStructure() const {
    if (structureOf(source_.model()) != structureOf(catalog_.model)) {
      throw usageError(
          "{} does not have the items, sets and paths of {} in {}; tichg lists the changes, and tisqlchg "
          "applies them",
          report_.source, report_.database, report_.target);
    }
    if (!catalog_.plan.keepsRecordNumbers) {
      throw usageError("{} was loaded without -recnum, so its rows cannot be matched to records; load it again",
                       report_.database);
    }
  }

  void examine(Connection& connection, Jobs readers) {
    catalog_ = readCatalog(target_, connection, catalog_.schema);
    requireSameStructure();
    const Model& model = source_.model();
    if (model.hasSecurity &&
        !(sameClassLists(model, catalog_.model) && holdsPasswordsOf(model, connection, dialect_, catalog_.schema))) {
      job_.findings.add(
          {kOtherSecurity, {}, "the source's passwords or class lists have changed; tisqlchg applies them"});
    }
    wider_ = catalog_.plan;
    widenPlanForData(wider_, source_, target_.limits(), job_);
    report_.widenings = wideningsBetween(catalog_.plan, wider_, dialect_);
    compare(connection, {job_.findings, job_.progress, readers});
    refuseToOverwrite();
  }

  // The first worker has the caller's connection, and the others each a snapshot of their own.
  void compare(Connection& first, const Job& job) {
    Connections others(job.jobs, [this] {
      std::unique_ptr<Connection> connection = target_.connect(Intent::Read);
      connection->begin(Intent::Read);
      return connection;
    });
    const auto connectionOf = [&](std::size_t worker) -> Connection& { return worker == 0 ? first : others[worker]; };
    const std::vector<Table>& tables = catalog_.plan.tables;
    const Comparand both{source_, catalog_, dialect_};
    std::uint64_t entries = 0;
    for (const Table& table : wider_.tables) entries += table.records;
    job.progress.begin("Comparing", entries, "entries");
    changes_.assign(tables.size(), {});
    std::vector<std::size_t> whole;
    for (std::size_t i = 0; i < tables.size(); ++i) {
      if (!tables[i].keyColumn && isWorthSharing(source_.dataSet(setOf(tables[i])))) {
        changes_[i] = findDetailChanges(both, tables[i], connectionOf, job);
      } else {
        whole.push_back(i);
      }
    }
    runInParallel(job.jobs, whole.size(), [&](std::size_t task, std::size_t worker) {
      const Table& table = tables[whole[task]];
      const Job alone{job.findings, job.progress, Jobs{1}};
      const auto own = [&](std::size_t /*only*/) -> Connection& { return connectionOf(worker); };
      changes_[whole[task]] =
          table.keyColumn ? findMasterChanges(both, table, own(0), alone) : findDetailChanges(both, table, own, alone);
    });
    report_.sets.clear();
    for (std::size_t i = 0; i < tables.size(); ++i)
      report_.sets.push_back({tables[i].sourceName, tables[i].name, changes_[i].counts});
  }

  void refuseToOverwrite() const {
    std::vector<std::string> written;
    std::vector<std::string> unknown;
    for (std::size_t i = 0; i < changes_.size(); ++i) {
      const Table& table = catalog_.plan.tables[i];
      if (!table.contentDigest && !changes_[i].isEmpty()) unknown.push_back(table.name);
      if (table.contentDigest && table.contentDigest != changes_[i].digestBefore) written.push_back(table.name);
    }
    if (written.empty() && unknown.empty()) return;
    const std::string reason =
        written.empty() ? fmt::format("the catalog cannot tell whether {} has been written to since the last load",
                                      join(unknown, " or "))
                        : fmt::format("{} {} been written to since the last load", join(written, ", "),
                                      written.size() == 1 ? "has" : "have");
    if (!options_.force) throw usageError("{}: {}; --force overwrites such changes", report_.target, reason);
    job_.findings.add({kOverwritten, {}, reason + ", and the source's entries take the place of such changes"});
  }

  // A transaction of its own keeps readers waiting only that long. Another writer may come between the two.
  void widen(LiveEdit& edit) {
    widenColumns(edit, dialect_, catalog_, wider_);
    edit.commit();
    edit.begin(liveSiteOf(catalog_));
    const std::vector<SetChanges> earlier = changes_;
    catalog_ = readCatalog(target_, edit.connection(), catalog_.schema);
    requireSameStructure();
    Findings knownDamage;
    compare(edit.connection(), {knownDamage, job_.progress, edit.leavesReadersFree() ? job_.jobs : Jobs{1}});
    const auto same = [](const SetChanges& a, const SetChanges& b) { return a.digestBefore == b.digestBefore; };
    if (!options_.force && !std::ranges::equal(earlier, changes_, same))
      throw usageError("{} was written to during this run; --force overwrites such changes", report_.target);
  }

  void record(Connection& connection) {
    const auto nameOf = [&](CatalogTable table) { return dialect_.qualified(catalog_.schema, catalogTable(table)); };
    // The records that libot had freed may be in use again.
    for (const Table& table : catalog_.plan.tables) {
      connection.execute(fmt::format("DELETE FROM {} WHERE DOCUMENT_NAME = $1", nameOf(CatalogTable::Document)),
                         textRow(deleteChainDocument(table)));
    }
    // The places now have gaps, so this is no longer the migration that a resumed run would make of any source.
    catalog_.plan.sourceDigest.clear();
    storeCatalog(connection, dialect_, catalog_);
    report_.run = connection.integer("SELECT max(LOGRECNUM) FROM " + nameOf(CatalogTable::Sync)) + 1;
    connection.execute("DELETE FROM " + nameOf(CatalogTable::Sync));
    connection.execute(fmt::format("INSERT INTO {} VALUES ($1, {}, $2)", nameOf(CatalogTable::Sync), report_.run),
                       textRow(report_.database, localTimeNow("%Y%m%d%H%M%S") + wider_.sourceDigest));
  }

  const Source& source_;
  const Target& target_;
  const Dialect& dialect_;
  StoredCatalog catalog_;
  const SyncOptions& options_;
  const Job& job_;
  SyncReport report_;
  Plan wider_;
  std::vector<SetChanges> changes_;
};

}  // namespace

StoredCatalog migrationOf(const Target& target, std::vector<StoredCatalog> migrations, const Model& model,
                          const DatabaseName& name) {
  for (StoredCatalog& migration : migrations) {
    if (migration.plan.database == name.text()) return std::move(migration);
  }
  const std::string first = migrations.at(0).plan.database;
  std::erase_if(migrations, [&](const StoredCatalog& migration) { return migration.model.name != model.name; });
  if (migrations.empty())
    throw usageError("{} holds no migration of {}; to sync {}, give its --name", target.description(), model.name,
                     first);
  return onlyMigration(target, std::move(migrations));
}

SyncReport syncMigration(const Source& source, const Target& target, const StoredCatalog& catalog,
                         const SyncOptions& options, const Job& job) {
  const Stopwatch watch;
  source.requireAllSets();
  SyncReport report = Sync(source, target, catalog, options, job).run();
  job.progress.clear();
  report.time = watch.elapsed();
  return report;
}

}  // namespace tf
