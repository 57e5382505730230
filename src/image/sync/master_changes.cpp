#include <algorithm>
#include <map>
#include <set>

#include "core/transfer/content_digest.h"
#include "image/migration/set_source.h"
#include "image/sync/set_changes.h"
#include "image/sync/wider_plan.h"

namespace tf {
namespace {

class MasterComparison final : public RecordMatches {
 public:
  MasterComparison(const Source& source, const LiveTable& live)
      : source_(source), live_(live), values_(live.table), widening_(live.table), key_(live.table.key().stored) {
    changes_.highest = live.table.lastSequence;
  }

  SetChanges compare(Progress& progress) {
    matchMasters(source_, live_, *this, progress);
    for (const auto& [key, sequence] : unmatched_) changes_.deletions.push_back(sequence);
    changes_.counts.deleted += changes_.deletions.size();
    std::ranges::sort(changes_.moves.writes, {}, &Write::sequence);
    compareRejects();
    const SetSource entries(source_, live_.table);
    for (const auto cursor = entries.readAll(); const SourceRecord* entry = cursor->next();)
      changes_.source.add(*entry);
    changes_.mayNeedWidening = widening_.mayNeedWidening();
    changes_.digestBefore = before_.digest();
    changes_.digestAfter = after_.digest();
    return std::move(changes_);
  }

  void inBoth(const SourceRecord& entry, const TargetRows& row) override {
    see(row);
    note(values_.agree(entry.bytes, row) ? Change::None : Change::Changed, {entry.number, row.sequence()}, entry.bytes,
         changes_.edits);
  }

  void onlyInTarget(const TargetRows& row) override {
    see(row);
    unmatched_.emplace(identityOf(row.row()[live_.table.keyColumn.value_or(0)]), row.sequence());
  }

  // These calls come last. A key in new bytes may be the same SQL value as an unmatched row's. That row is then updated
  // and not replaced, since its details still refer to it.
  void onlyInSource(const SourceRecord& entry) override {
    if (const auto sameValue = unmatched_.extract(identityOf(key_.valueIn(entry.bytes)))) {
      note(Change::Changed, {entry.number, sameValue.mapped()}, entry.bytes, changes_.moves);
    } else {
      changes_.highest = SequenceNumber{raw(changes_.highest) + 1};
      note(Change::Added, {entry.number, changes_.highest}, entry.bytes, changes_.inserts);
    }
  }

 private:
  // SQL takes a negative zero for zero.
  static std::string identityOf(const Cell& key) {
    if (key.kind() == Cell::Kind::Real) return fmt::format("{}", key.real() + 0.0);
    return key.borrows() ? std::string(key.text()) : std::to_string(key.integer());
  }

  void see(const TargetRows& row) {
    before_.addRow(live_.table, row, hashBytes(row.entry()));
    changes_.highest = std::max(changes_.highest, row.sequence());
  }

  void note(Change change, const Write& write, Bytes entry, Batch& batch) {
    changes_.counts.add(change);
    after_.addEntry(write.sequence, hashBytes(entry));
    if (change == Change::None) return;
    batch.writes.push_back(write);
    widening_.see(entry);
  }

  void compareRejects() {
    std::multiset<std::string> held;
    for (TargetRejects rejects(live_); !rejects.atEnd(); rejects.advance()) held.emplace(asText(rejects.entry()));
    const DataSet& master = source_.dataSet(setOf(live_.table));
    std::uint64_t added = 0;
    ByteBuffer buffer;
    for (const RepeatedKey& repeat : source_.repeatedKeys(master.number())) {
      const bool isHeld = !held.extract(std::string(asText(master.readEntry(repeat.record, buffer)))).empty();
      changes_.counts.add(isHeld ? Change::None : Change::Added);
      added += isHeld ? 0 : 1;
    }
    changes_.counts.deleted += held.size();
    changes_.rejectsDiffer = added + held.size() > 0;
  }

  const Source& source_;
  const LiveTable& live_;
  ValueComparison values_;
  WideningCheck widening_;
  ColumnCodec key_;
  std::multimap<std::string, SequenceNumber> unmatched_;
  ContentSum before_;
  ContentSum after_;
  SetChanges changes_;
};

}  // namespace

SetChanges findMasterChanges(const ComparisonSides& sides, const Table& table, Connection& connection, const Job& job) {
  const LiveTable live = sides.liveOf(table, connection);
  return MasterComparison(sides.source, live).compare(job.progress);
}

}  // namespace tf
