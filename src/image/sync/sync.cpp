#include "image/sync/sync.h"

#include <algorithm>
#include <utility>

#include "core/base/interruption.h"
#include "core/base/text.h"
#include "core/dialects/upkeep.h"
#include "core/plan/plan_fitting.h"
#include "core/transfer/row_maker.h"
#include "image/emulator/locks/sole_use.h"
#include "image/migration/image_source.h"
#include "image/migration/stored_imports.h"
#include "image/sync/apply_changes.h"
#include "image/sync/wider_plan.h"

namespace tf {
namespace {

constexpr FindingKind kOverwritten{"sync-overwrites", Severity::Warning};
constexpr FindingKind kOtherSecurity{"sync-security-differs", Severity::Warning};
constexpr FindingKind kCascades{"sync-cascades", Severity::Warning};
constexpr FindingKind kDeletionsRefused{"sync-deletions-refused", Severity::Fault};
constexpr FindingKind kDeletionsInDoubt{"sync-deletions-in-doubt", Severity::Warning};

constexpr std::string_view kZeroedFile = "file-all-nuls";
constexpr std::string_view kOverwriteAdvice = "--force overwrites such changes, and --overwrite does only that";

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
        editor_(target.editor()),
        catalog_(std::move(catalog)),
        options_(options),
        job_(job),
        report_{catalog_.plan.database, source.rootPath().string(), target.description(), options.dryRun} {}

  SyncReport run() {
    requireSameStructure();
    Plan inPlace = catalog_.plan;
    inPlace.schema = catalog_.plannedSchema().name;
    requireNoObstacles(report_.target, target_.obstacles({Work::Sync, inPlace, ImageSource(source_), job_}));
    options_.dryRun ? dryRun() : apply();
    return report_;
  }

 private:
  void apply() {
    adviseOnInterruption("a sync happens whole or not at all; run it again");
    std::optional<SoleUse> alone;
    const std::unique_ptr<LiveEdit> edit = editor_->open(EditPurpose::Change);
    edit->begin(catalog_.plannedSchema());
    examine(edit->connection(), edit.get());
    // Plain writes may begin before the source is judged, since a rollback undoes them. A widening may be committed,
    // and a user's trigger may have effects that last, so those wait for the verdict.
    if ((needsWidening() || !usersObjects_.empty()) && !complete()) return;
    if (needsWidening()) {
      // A program reads the layout once, when it opens the database.
      alone.emplace(target_, target_.connect(Intent::Read), catalog_.plan);
      widen(*edit);
    }
    const std::optional<std::vector<Cascade>> cascades = write(*edit);
    if (!cascades) return;
    for (std::size_t i = 0; i < changes_.size(); ++i) {
      if (changes_[i].isEmpty()) continue;
      const Table& table = catalog_.plan.tables[i];
      edit->resumeAutomation(catalog_.plannedSchema(), table);
      edit->connection().executeAll(editor_->raisePlaces(catalog_.plannedSchema(), table, changes_[i].highestPlace));
    }
    source_.requireUnchanged();
    edit->commit();
    warnOf(*cascades);
  }

  void dryRun() {
    {
      const std::unique_ptr<Connection> connection = target_.connect(Intent::Read);
      const Transaction snapshot(*connection, Intent::Read);
      examine(*connection, nullptr);
    }
    if (!complete()) return;
    if (needsWidening()) requireNotOpen(target_, target_.connect(Intent::Read), catalog_.plan);
    if (usersObjects_.empty() || (!needsWidening() && std::ranges::all_of(changes_, &SetChanges::isEmpty))) return;
    Findings known;
    const Job quietly{known, job_.progress, job_.jobs};
    warnOf(Sync(source_, target_, catalog_, options_, quietly).rehearse());
  }

  // Only the engine can tell what users' triggers and constraints make of the writes. None of them is committed.
  std::vector<Cascade> rehearse() {
    const std::unique_ptr<LiveEdit> edit = editor_->open(EditPurpose::Rehearsal);
    edit->begin(catalog_.plannedSchema());
    examine(edit->connection(), edit.get());
    if (needsWidening()) widen(*edit);
    return write(*edit).value_or(std::vector<Cascade>());
  }

  [[nodiscard]] bool needsWidening() const { return !report_.widenings.empty(); }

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
    usersObjects_ = editor_->objectsAffectingWrites(connection, catalog_.plannedSchema());
    compare(connection, openReaders(edit));
    if (std::ranges::any_of(changes_, &SetChanges::mayNeedWidening) ||
        storedRowsMayNeedWidening(connection, dialect_, catalog_)) {
      wider_ = widerPlan(catalog_, source_, target_.limits(), job_);
      report_.widenings = wideningsBetween(catalog_.plan, wider_, dialect_);
    }
    // A table without a digest may be synced unforced only if nothing in it is to change, and that takes the full
    // changes.
    if (!std::ranges::all_of(catalog_.plan.tables, [](const Table& table) { return table.contentDigest.has_value(); }))
      complete();
    refuseToOverwrite();
    if (needsWidening())
      requireNoObstacles(report_.target, obstaclesToWidening(*editor_, connection, catalog_, wider_));
  }

  // Each reader serves one worker. Without any, the connection serves a single worker.
  void compare(Connection& connection, const std::vector<std::unique_ptr<Connection>>& readers) {
    const auto connectionOf = [&](std::size_t worker) -> Connection& {
      return readers.empty() ? connection : *readers[worker];
    };
    const auto workers = static_cast<Jobs>(std::max<std::size_t>(readers.size(), 1));
    changes_ = findChanges({source_, catalog_, dialect_}, connectionOf, {job_.findings, job_.progress, workers});
  }

  // False if the sync may not go on. It may be called again, and judges the source only the first time.
  bool complete() {
    const bool isFirst = report_.sets.empty();
    Findings knownDamage;
    completeChanges(changes_, {isFirst ? job_.findings : knownDamage, job_.progress, job_.jobs});
    report_.sets.clear();
    for (std::size_t i = 0; i < changes_.size(); ++i) {
      const Table& table = catalog_.plan.tables[i];
      report_.sets.push_back({table.sourceName, table.name, changes_[i].counts});
    }
    if (isFirst) judge();
    return !report_.isRefused;
  }

  void judge() {
    std::vector<SetNumber> sets;
    for (const Table& table : catalog_.plan.tables) {
      const SetNumber set = sets.emplace_back(setOf(table));
      reportRepeats(source_.model(), source_.dataSet(set), source_.repeatedKeys(set), kKeptWhole, job_.findings);
    }
    Progress silent(nullptr);
    report_.completeness = judgeSource(source_, {job_.findings, silent, job_.jobs}, ChainDamage::InFindings, sets);
    for (SetJudgement& set : report_.completeness.sets) {
      const ChangeCounts& counts = std::ranges::find(report_.sets, set.name, &SyncReport::SetLine::set)->counts;
      // A detail's rows go by record number, so a wrong entry takes the place of a right one.
      const bool overwrites = set.mayHaveWrongEntries() && !source_.model().set(set.set).isMaster();
      const std::uint64_t deleted = counts.deleted + (overwrites ? counts.changed : 0);
      // A file of zeros could be a set that was never used, but the target's rows show that this one was.
      if (deleted > 0 && set.mayBeZeroed && !set.isInDoubt()) set.doubts.emplace_back(kZeroedFile);
      if (deleted == 0 || !set.isInDoubt()) continue;
      report_.isRefused = !options_.allowsDeletions;
      job_.findings.add({report_.isRefused ? kDeletionsRefused : kDeletionsInDoubt,
                         {set.name},
                         fmt::format("the source lacks {} of the target's, and its completeness is in doubt ({}); {}",
                                     counted(deleted, "entry", "entries"), join(set.doubts, ", "),
                                     report_.isRefused ? "take a new copy, or delete them with --allow-deletions"
                                                       : "they go all the same, as was asked"),
                         deleted});
    }
  }

  void warnOf(const std::vector<Cascade>& cascades) const {
    for (const Cascade& cascade : cascades) {
      job_.findings.add({kCascades,
                         {},
                         fmt::format("your foreign key's action {} {} of {}",
                                     options_.dryRun ? "would delete or change" : "has deleted or changed",
                                     counted(cascade.rows, "row"), printable(cascade.table)),
                         cascade.rows});
    }
  }

  // One for each job, as far as the server has connections to spare and the edit allows.
  [[nodiscard]] std::vector<std::unique_ptr<Connection>> openReaders(LiveEdit* edit) const {
    std::vector<std::unique_ptr<Connection>> readers;
    try {
      while (readers.size() < raw(job_.jobs)) {
        std::unique_ptr<Connection> reader = target_.connect(Intent::Read);
        if (edit == nullptr) reader->begin(Intent::Read);
        if (edit != nullptr && !edit->admitReader(*reader, catalog_.plannedSchema())) break;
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
    if (!options_.overwrites) throw usageError("{}: {}; {}", report_.target, reason, kOverwriteAdvice);
    job_.findings.add({kOverwritten, {}, reason + ", and the source's entries take the place of such changes"});
  }

  // Altering a table shuts readers out until the commit, so the widening is committed by itself. Another writer may
  // then get in first, which the second comparison detects. But if users' objects may yet stop the run, the widening
  // stays in the one transaction, to be undone with the rest.
  void widen(LiveEdit& edit) {
    widenColumns(edit, target_, catalog_, wider_);
    const bool commits = usersObjects_.empty() && !options_.dryRun;
    if (commits) {
      edit.commit();
      edit.begin(catalog_.plannedSchema());
    }
    std::vector<ContentDigest> earlier;
    for (const SetChanges& set : std::exchange(changes_, {})) earlier.push_back(set.digestBefore);
    catalog_ = readCatalog(target_, edit.connection(), catalog_.schema);
    requireSameStructure();
    compare(edit.connection(), commits ? openReaders(&edit) : std::vector<std::unique_ptr<Connection>>());
    if (!options_.overwrites && !std::ranges::equal(earlier, changes_, {}, {}, &SetChanges::digestBefore))
      throw usageError("{} was written to during this run; {}", report_.target, kOverwriteAdvice);
  }

  // Nothing if the sync may not go on. Writing keeps one processor busy at most, so the others follow the chains
  // meanwhile.
  std::optional<std::vector<Cascade>> write(LiveEdit& edit) {
    std::optional<std::vector<Cascade>> cascades;
    const std::shared_future<bool> mayGoOn = std::async(std::launch::deferred, [this] { return complete(); });
    runInParallel(job_.jobs, 2, [&](std::size_t task, std::size_t /*worker*/) {
      if (task == 0) cascades = applyChanges(edit, dialect_, source_, catalog_, changes_, mayGoOn, job_);
      if (task == 1) std::shared_future(mayGoOn).wait();
    });
    if (!cascades) return cascades;
    record(edit.connection());
    if (usersObjects_.empty()) return cascades;
    verifyChanges(edit.connection(), dialect_, catalog_, usersObjects_, job_.progress);
    if (readCatalog(target_, edit.connection(), catalog_.schema).plan != catalog_.plan)
      throw outputError("the catalog does not read back, so the sync is undone; look at {}", join(usersObjects_, ", "));
    return cascades;
  }

  void record(Connection& connection) {
    const Catalog stored(target_, connection, catalog_.schema);
    // The records on libot's delete chains may now be in use again.
    if (catalog_.plan.format == CatalogFormat::First) {
      for (const Table& table : catalog_.plan.tables) stored.removeDocument(deleteChainDocument(table));
    } else {
      connection.execute("DELETE FROM " + stored.nameOf(CatalogTable::Freed));
    }
    // The places may now have gaps, which no load would leave, so otmigrate --resume must not take this for its own
    // work.
    catalog_.plan.sourceDigest.clear();
    storeCatalog(connection, dialect_, catalog_);
    if (options_.imports) storeImportOptions(stored, *options_.imports);
    std::vector<RecordSum> sums;
    for (const SetChanges& set : changes_) sums.push_back(set.source);
    report_.run = stored.recordSync(report_.database, digestOfSource(ImageSource(source_), sums));
  }

  const Source& source_;
  const Target& target_;
  const Dialect& dialect_;
  std::unique_ptr<Editor> editor_;
  StoredCatalog catalog_;
  const SyncOptions& options_;
  const Job& job_;
  SyncReport report_;
  // Those that affect writes.
  UsersObjects usersObjects_;
  Plan wider_;
  std::vector<SetChanges> changes_;
};

}  // namespace

SyncReport syncMigration(const Source& source, const Target& target, const StoredCatalog& catalog,
                         const SyncOptions& options, const Job& job) {
  target.require(Ability::Edit);
  const Stopwatch watch;
  source.requireAllSets();
  SyncReport report = Sync(source, target, catalog, options, job).run();
  job.progress.clear();
  report.time = watch.elapsed();
  return report;
}

}  // namespace tf
