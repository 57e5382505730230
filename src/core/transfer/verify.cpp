#include "core/transfer/verify.h"

#include <atomic>
#include <future>
#include <mutex>

#include "core/engines/sqlite/sqlite_connection.h"
#include "core/engines/sqlite/sqlite_storage_check.h"
#include "core/target/row_security.h"
#include "core/transfer/record_match.h"
#include "core/transfer/table_pieces.h"

namespace tf {
namespace {

constexpr FindingKind kMissingRow{"verify-missing-row", Severity::Fault};
constexpr FindingKind kExtraRow{"verify-extra-row", Severity::Fault};
constexpr FindingKind kValue{"verify-value", Severity::Fault};
constexpr FindingKind kPlace{"verify-chain-place", Severity::Fault};
constexpr FindingKind kReject{"verify-reject", Severity::Fault};

class TableVerifier {
 public:
  TableVerifier(const LiveTable& live, const SequenceRange& range, Findings& findings)
      : table_(live.table),
        findings_(findings),
        values_(live.table),
        rejects_(live),
        target_(live, range),
        sums_(live.dialect.style().targetIsFile ? live.table.indexes.size() : 0) {
    nextRow();
  }

  std::uint64_t verify(SourceRows& source, Progress& progress) {
    for (ProgressTicker ticker(progress); source.next(); ticker.tick()) {
      if (source.repeat() != nullptr) {
        compareReject(source);
        continue;
      }
      while (hasRow_ && target_.sequence() < source.sequence()) skipExtraRow();
      if (!hasRow_ || target_.sequence() != source.sequence()) {
        report(kMissingRow, locationOf(source), fmt::format("the target has no row with SEQ_NO {}", source.sequence()));
        continue;
      }
      compareValues(source);
      comparePlaces(source);
      nextRow();
    }
    while (hasRow_) skipExtraRow();
    while (!rejects_.atEnd()) skipExtraReject();
    return differences_;
  }

  void addSumsTo(IndexSums& sums) const {
    for (std::size_t i = 0; i < sums_.size(); ++i) sums[&table_.indexes[i]] += sums_[i];
  }

 private:
  void nextRow() {
    hasRow_ = target_.next();
    for (std::size_t i = 0; hasRow_ && i < sums_.size(); ++i)
      sums_[i].add(target_.row(), table_.indexes[i].columns, raw(target_.sequence()));
  }

  void compareValues(const SourceRows& source) {
    for (const ValueDifference& difference : values_.differences(source.entry(), target_)) {
      Location location = locationOf(source);
      location.column = table_.columns[difference.column].name;
      report(kValue, location,
             fmt::format("the source has {}, but the target has {}", difference.source, difference.target));
    }
  }

  void comparePlaces(const SourceRows& source) {
    for (std::size_t i = 0; i < table_.links.size(); ++i) {
      const std::optional<ColumnIndex>& column = table_.links[i].placeColumn;
      const auto path = numberAt<PathNumber>(i);
      if (!column || target_.row()[*column] == Cell::ofInteger(raw(source.place(path)))) continue;
      Location location = locationOf(source);
      location.path = raw(path);
      report(kPlace, location,
             fmt::format("its place on the chain is {}, but the target has {}", source.place(path),
                         describe(target_.row()[*column])));
    }
  }

  void compareReject(const SourceRows& source) {
    while (!rejects_.atEnd() && rejects_.record() < source.record()) skipExtraReject();
    const bool found = !rejects_.atEnd() && rejects_.record() == source.record();
    if (!found || rejects_.after() != source.sequence() || !sameBytes(rejects_.entry(), source.entry())) {
      report(kReject, locationOf(source), "OT_REJECT does not hold this entry as it is in the source");
    }
    if (found) rejects_.advance();
  }

  void skipExtraRow() {
    report(kExtraRow, {table_.sourceName},
           fmt::format("the target has a row with SEQ_NO {}, which the source does not", target_.sequence()));
    nextRow();
  }

  void skipExtraReject() {
    report(kReject, {table_.sourceName, raw(rejects_.record())}, "OT_REJECT holds an entry that was not rejected");
    rejects_.advance();
  }

  [[nodiscard]] Location locationOf(const SourceRows& source) const {
    return {table_.sourceName, raw(source.record())};
  }

  void report(const FindingKind& kind, Location location, std::string message) {
    findings_.add({kind, std::move(location), std::move(message)});
    ++differences_;
  }

  const Table& table_;
  Findings& findings_;
  ValueComparison values_;
  TargetRejects rejects_;
  TargetRows target_;
  // For each index, on SQLite.
  std::vector<EntrySum> sums_;
  bool hasRow_ = false;
  std::uint64_t differences_ = 0;
};

// The pages are checked on a thread of their own, while the rows are read. The indexes need the rows' sums.
class StorageVerifier {
 public:
  StorageVerifier(SqliteConnection& file, const Plan& plan, const Job& job) : check_(file, plan), job_(job) {
    const auto checkPages = [this, &file] {
      SqliteConnection own(file.path(), file.description(), Intent::Read);
      return passes(SqliteStorageCheck::kPagesStep, own, {});
    };
    pagesPass_ = std::async(raw(job.jobs) > 1 ? std::launch::async : std::launch::deferred, checkPages);
  }

  std::uint64_t countFaults(const IndexSums& sums, Connections& connections) {
    job_.progress.begin("Verifying indexes", check_.steps(), "steps");
    std::atomic<std::uint64_t> faults = 0;
    runInParallel(job_.jobs, check_.steps(), [&](std::size_t step, std::size_t worker) {
      if (step == SqliteStorageCheck::kPagesStep ? !pagesPass_.get() : !passes(step, connections[worker], sums))
        ++faults;
      job_.progress.advance(1);
    });
    return faults;
  }

 private:
  bool passes(std::size_t step, Connection& connection, const IndexSums& sums) const {
    const Transaction snapshot(connection, Intent::Read);
    return check_.passes(step, connection, job_.findings, sums);
  }

  SqliteStorageCheck check_;
  const Job& job_;
  std::future<bool> pagesPass_;
};

}  // namespace

Verification verifyMigration(const Source& source, const StoredCatalog& stored, const Dialect& dialect,
                             Connections& connections, const Job& job) {
  const std::vector<Table>& tables = stored.plan.tables;
  std::uint64_t entries = 0;
  Tables read;
  for (const Table& table : tables) {
    entries += table.records;
    read.push_back(&table);
  }
  requireAllRowsVisible(connections[0], dialect, stored.schema, read);
  job.progress.begin("Verifying", entries, "entries");
  std::vector<Seconds> times(tables.size());
  std::atomic<std::uint64_t> differences = 0;
  std::optional<StorageVerifier> storage;
  if (auto* file = dynamic_cast<SqliteConnection*>(&connections[0])) storage.emplace(*file, stored.plan, job);
  IndexSums sums;
  std::mutex sumsMutex;
  const auto verifyOn = [&](std::size_t i, std::size_t firstWorker, Jobs jobs) {
    const Stopwatch watch;
    // The chains are walked afresh, but their damage is the load's to report.
    Findings knownDamage;
    SourceRows rows(source, stored.plan, tables[i], knownDamage, jobs);
    forEachPiece(rows, jobs, [&](SourceRows& part, const SequenceRange& range, std::size_t worker) {
      const LiveTable live{connections[firstWorker + worker], dialect, stored.schema, tables[i]};
      const Transaction snapshot(live.connection, Intent::Read);
      TableVerifier verifier(live, range, job.findings);
      differences += verifier.verify(part, job.progress);
      const std::scoped_lock lock(sumsMutex);
      verifier.addSumsTo(sums);
    });
    times[i] = watch.elapsed();
  };
  std::vector<std::size_t> whole;
  for (std::size_t i = 0; i < tables.size(); ++i) {
    if (tables[i].rejects == 0 && isWorthSharing(source.dataSet(setOf(tables[i])))) {
      verifyOn(i, 0, job.jobs);
    } else {
      whole.push_back(i);
    }
  }
  runInParallel(job.jobs, whole.size(),
                [&](std::size_t task, std::size_t worker) { verifyOn(whole[task], worker, Jobs{1}); });
  if (storage) differences += storage->countFaults(sums, connections);
  return {differences, times};
}

}  // namespace tf
