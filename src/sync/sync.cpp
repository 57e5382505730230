#include "sync/sync.h"

#include <algorithm>
#include <utility>

#include "base/interruption.h"
#include "base/text.h"
#include "dialects/upkeep.h"
#include "sync/apply_changes.h"
#include "sync/column_strain.h"
#include "targets/catalog_update.h"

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
      examine(*connection, nullptr);
      complete();
      return report_;
    }
    adviseOnInterruption("a sync happens whole or not at all; run it again");
    const std::unique_ptr<LiveEdit> edit = target_.edit();
    edit->begin(catalog_.site());
    examine(edit->connection(), edit.get());
    if (!report_.widenings.empty()) widen(*edit);
    apply(*edit);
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

  // A dry run has no edit.
  void examine(Connection& connection, LiveEdit* edit) {
    catalog_ = readCatalog(target_, connection, catalog_.schema);
    requireSameStructure();
    const Model& model = source_.model();
    if (model.hasSecurity &&
        !(sameClassLists(model, catalog_.model) && holdsPasswordsOf(model, connection, dialect_, catalog_.schema))) {
      job_.findings.add(
          {kOtherSecurity, {}, "the source's passwords or class lists have changed; tisqlchg applies them"});
    }
    compare(connection, edit);
    if (std::ranges::any_of(changes_, &SetChanges::strainsColumns) ||
        holdsStrainedRows(connection, dialect_, catalog_)) {
      wider_ = catalog_.plan;
      widenPlanForData(wider_, source_, target_.limits(), job_);
      report_.widenings = wideningsBetween(catalog_.plan, wider_, dialect_);
    }
    // A table without a digest is safe only if nothing in it is to change.
    if (!std::ranges::all_of(catalog_.plan.tables, [](const Table& table) { return table.contentDigest.has_value(); }))
      complete();
    refuseToOverwrite();
  }

  void compare(Connection& connection, LiveEdit* edit) {
    std::vector<std::unique_ptr<Connection>> readers = openReaders(edit);
    const auto connectionOf = [&](std::size_t worker) -> Connection& {
      return readers.empty() ? connection : *readers[worker];
    };
    const auto workers = static_cast<Jobs>(std::max<std::size_t>(readers.size(), 1));
    changes_ = findChanges({source_, catalog_, dialect_}, connectionOf, {job_.findings, job_.progress, workers});
  }

  // It may be called again, and reports damage only the first time.
  void complete() {
    Findings knownDamage;
    completeChanges(changes_, {report_.sets.empty() ? job_.findings : knownDamage, job_.progress, job_.jobs});
    report_.sets.clear();
    for (std::size_t i = 0; i < changes_.size(); ++i) {
      const Table& table = catalog_.plan.tables[i];
      report_.sets.push_back({table.sourceName, table.name, changes_[i].counts});
    }
  }

  // One for each job, as far as the server has connections to spare and the edit allows.
  [[nodiscard]] std::vector<std::unique_ptr<Connection>> openReaders(LiveEdit* edit) const {
    std::vector<std::unique_ptr<Connection>> readers;
    try {
      while (readers.size() < raw(job_.jobs)) {
        std::unique_ptr<Connection> reader = target_.connect(Intent::Read);
        if (edit == nullptr) reader->begin(Intent::Read);
        if (edit != nullptr && !edit->admitReader(*reader, catalog_.site())) break;
        readers.push_back(std::move(reader));
      }
    } catch (const Error&) {
      // The caller's own connection will do.
    }
    return readers;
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
    edit.begin(catalog_.site());
    std::vector<ContentDigest> earlier;
    for (const SetChanges& set : std::exchange(changes_, {})) earlier.push_back(set.digestBefore);
    catalog_ = readCatalog(target_, edit.connection(), catalog_.schema);
    requireSameStructure();
    compare(edit.connection(), &edit);
    if (!options_.force && !std::ranges::equal(earlier, changes_, {}, {}, &SetChanges::digestBefore))
      throw usageError("{} was written to during this run; --force overwrites such changes", report_.target);
  }

  // Writing keeps one processor busy at most, so the others follow the chains meanwhile.
  void apply(LiveEdit& edit) {
    const std::shared_future<void> completion = std::async(std::launch::deferred, [this] { complete(); });
    runInParallel(job_.jobs, 2, [&](std::size_t task, std::size_t /*worker*/) {
      task == 0 ? applyChanges(edit, dialect_, source_, catalog_, changes_, completion, job_)
                : std::shared_future(completion).wait();
    });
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
    std::vector<RecordSum> sums;
    for (const SetChanges& set : changes_) sums.push_back(set.source);
    report_.run = connection.integer("SELECT max(LOGRECNUM) FROM " + nameOf(CatalogTable::Sync)) + 1;
    connection.execute("DELETE FROM " + nameOf(CatalogTable::Sync));
    connection.execute(fmt::format("INSERT INTO {} VALUES ($1, {}, $2)", nameOf(CatalogTable::Sync), report_.run),
                       textRow(report_.database, localTimeNow("%Y%m%d%H%M%S") + digestOfSource(source_, sums)));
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
