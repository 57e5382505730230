#include "core/transfer/verify.h"

#include <atomic>
#include <future>
#include <mutex>

#include "core/target/security.h"
#include "core/target/storage_check.h"
#include "core/transfer/record_match.h"

namespace tf {
namespace {

constexpr FindingKind kMissingRow{"verify-missing-row", Severity::Fault};
constexpr FindingKind kExtraRow{"verify-extra-row", Severity::Fault};
constexpr FindingKind kValue{"verify-value", Severity::Fault};
constexpr FindingKind kPlace{"verify-chain-place", Severity::Fault};
constexpr FindingKind kReject{"verify-reject", Severity::Fault};

class TableVerifier final : public RecordMatches {
 public:
  TableVerifier(const LiveTable& live, bool sumsIndexes, Findings& findings)
      : live_(live),
        table_(live.table),
        findings_(findings),
        values_(live.table),
        rejects_(live),
        sums_(sumsIndexes ? live.table.indexes.size() : 0) {}

  // Returns the number of differences.
  std::uint64_t verify(RecordCursor& records, const SequenceRange& range, Progress& progress) {
    matchBySequence(records, TargetRows(live_, range), *this, progress);
    while (!rejects_.atEnd()) skipExtraReject();
    return differences_;
  }

  void addSumsTo(IndexSums& sums) const {
    for (std::size_t i = 0; i < sums_.size(); ++i) sums[&table_.indexes[i]] += sums_[i];
  }

  void inBoth(const SourceRecord& record, const TargetRows& row) override {
    addToSums(row);
    compareValues(record, row);
    comparePlaces(record, row.row());
  }

  void onlyInSource(const SourceRecord& record) override {
    report(kMissingRow, locationOf(record), fmt::format("the target has no row with SEQ_NO {}", record.sequence));
  }

  void onlyInTarget(const TargetRows& row) override {
    addToSums(row);
    report(kExtraRow, {table_.sourceName},
           fmt::format("the target has a row with SEQ_NO {}, which the source does not", row.sequence()));
  }

  void rejected(const SourceRecord& record) override {
    while (!rejects_.atEnd() && rejects_.record() < record.number) skipExtraReject();
    const bool found = !rejects_.atEnd() && rejects_.record() == record.number;
    if (!found || rejects_.after() != record.sequence || !sameBytes(rejects_.entry(), record.bytes)) {
      report(kReject, locationOf(record), "OT_REJECT does not hold this entry as it is in the source");
    }
    if (found) rejects_.advance();
  }

 private:
  void addToSums(const TargetRows& row) {
    for (std::size_t i = 0; i < sums_.size(); ++i)
      sums_[i].add(row.row(), table_.indexes[i].columns, raw(row.sequence()));
  }

  void compareValues(const SourceRecord& record, const TargetRows& row) {
    for (const ValueDifference& difference : values_.differences(record.bytes, row)) {
      Location location = locationOf(record);
      location.column = table_.columns[difference.column].name;
      report(kValue, location,
             fmt::format("the source has {}, but the target has {}", difference.source, difference.target));
    }
  }

  void comparePlaces(const SourceRecord& record, Row row) {
    for (std::size_t i = 0; i < table_.links.size(); ++i) {
      const std::optional<ColumnIndex>& column = table_.links[i].placeColumn;
      if (!column || row[*column] == Cell::ofInteger(record.places[i])) continue;
      Location location = locationOf(record);
      location.path = static_cast<unsigned>(i + 1);
      report(
          kPlace, location,
          fmt::format("its place on the chain is {}, but the target has {}", record.places[i], describe(row[*column])));
    }
  }

  void skipExtraReject() {
    report(kReject, {table_.sourceName, raw(rejects_.record())}, "OT_REJECT holds an entry that was not rejected");
    rejects_.advance();
  }

  [[nodiscard]] Location locationOf(const SourceRecord& record) const {
    return {table_.sourceName, raw(record.number)};
  }

  void report(const FindingKind& kind, Location location, std::string message) {
    findings_.add({kind, std::move(location), std::move(message)});
    ++differences_;
  }

  const LiveTable& live_;
  const Table& table_;
  Findings& findings_;
  ValueComparison values_;
  TargetRejects rejects_;
  // One for each index, or none.
  std::vector<EntrySum> sums_;
  std::uint64_t differences_ = 0;
};

// The pages are checked on a thread of their own, while the rows are read. The indexes need the rows' sums.
class StorageVerifier {
 public:
  StorageVerifier(std::unique_ptr<StorageCheck> check, const Job& job) : check_(std::move(check)), job_(job) {
    const auto checkPages = [this] { return passes(StorageCheck::kPagesStep, *check_->connect(), {}); };
    pagesPass_ = std::async(raw(job.jobs) > 1 ? std::launch::async : std::launch::deferred, checkPages);
  }

  std::uint64_t countFaults(const IndexSums& sums, Connections& connections) {
    job_.progress.begin("Verifying indexes", check_->steps(), "steps");
    std::atomic<std::uint64_t> faults = 0;
    runInParallel(job_.jobs, check_->steps(), [&](std::size_t step, std::size_t worker) {
      if (step == StorageCheck::kPagesStep ? !pagesPass_.get() : !passes(step, connections[worker], sums)) ++faults;
      job_.progress.advance(1);
    });
    return faults;
  }

 private:
  bool passes(std::size_t step, Connection& connection, const IndexSums& sums) const {
    const Transaction snapshot(connection, Intent::Read);
    return check_->passes(step, connection, job_.findings, sums);
  }

  std::unique_ptr<StorageCheck> check_;
  const Job& job_;
  std::future<bool> pagesPass_;
};

}  // namespace

Verification verifyMigration(const RecordSource& source, const Target& target, const Schema& schema,
                             Connections& connections, const Job& job) {
  const std::vector<Table>& tables = schema.plan.tables;
  std::uint64_t entries = 0;
  Tables read;
  for (const Table& table : tables) {
    entries += table.records;
    read.push_back(&table);
  }
  target.security().requireAllRowsVisible(connections[0], schema.name, read);
  job.progress.begin("Verifying", entries, "entries");
  std::vector<Seconds> times(tables.size());
  std::atomic<std::uint64_t> differences = 0;
  std::optional<StorageVerifier> storage;
  if (auto check = target.storageCheck(connections[0], schema.plan)) storage.emplace(std::move(check), job);
  IndexSums sums;
  std::mutex sumsMutex;
  const auto verifyOn = [&](std::size_t i, std::size_t firstWorker, Jobs jobs) {
    const Stopwatch watch;
    // The links are followed afresh, but their damage is the load's to report.
    Findings knownDamage;
    const std::unique_ptr<TableSource> records = source.openNumbered(schema.plan, tables[i], knownDamage, jobs);
    forEachPiece(*records, jobs, [&](RecordCursor& piece, const SequenceRange& range, std::size_t worker) {
      const LiveTable live{connections[firstWorker + worker], target.dialect(), schema.name, tables[i]};
      const Transaction snapshot(live.connection, Intent::Read);
      TableVerifier verifier(live, storage.has_value(), job.findings);
      differences += verifier.verify(piece, range, job.progress);
      const std::scoped_lock lock(sumsMutex);
      verifier.addSumsTo(sums);
    });
    times[i] = watch.elapsed();
  };
  std::vector<std::size_t> whole;
  for (std::size_t i = 0; i < tables.size(); ++i) {
    // Rejects are read for the whole table, so one that has any cannot be taken in pieces.
    if (tables[i].rejects == 0 && isWorthSharing(*source.open(tables[i]))) {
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
