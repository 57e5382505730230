#include "transfer/entry_match.h"

#include <algorithm>

namespace tf {
namespace {

// Finds a master's entries by key, without TurboIMAGE's unpublished hash. Of equal keys it finds the first.
class MasterKeyIndex {
 public:
  MasterKeyIndex(const DataSet& master, FieldExtent key) : master_(master), key_(key) {
    for (SetScanner entries(master); entries.next();)
      tagged_.push_back(tagOf(key.in(entries.entry())) | raw(entries.record()));
    std::sort(tagged_.begin(), tagged_.end());
  }

  // The entry is valid until the next call.
  std::pair<RecordNumber, Bytes> find(Bytes key) {
    const std::uint64_t tag = tagOf(key);
    for (auto at = std::lower_bound(tagged_.begin(), tagged_.end(), tag); at != tagged_.end() && *at >> 32 == tag >> 32;
         ++at) {
      const auto record = static_cast<RecordNumber>(*at & UINT32_MAX);
      const Bytes media = master_.readRecord(record, buffer_);
      const Bytes entry = media.empty() ? media : media.subspan(master_.layout().entryOffset);
      if (!entry.empty() && sameBytes(key_.in(entry), key)) return {record, entry};
    }
    return {RecordNumber::None, {}};
  }

 private:
  static std::uint64_t tagOf(Bytes key) { return hashBytes(key) << 32; }

  const DataSet& master_;
  FieldExtent key_;
  std::vector<std::uint64_t> tagged_;
  ByteBuffer buffer_;
};

bool isMisfit(const TargetRows& row, ColumnIndex column) {
  return std::any_of(row.misfits().begin(), row.misfits().end(), [=](const auto& m) { return m.column == column; });
}

}  // namespace

void matchDetails(SourceRows& source, const LiveTable& live, EntryMatches& matches, Progress& progress) {
  TargetRows rows(live);
  bool hasRow = rows.next();
  for (ProgressTicker ticker(progress); source.next(); ticker.tick()) {
    for (; hasRow && rows.sequence() < source.sequence(); hasRow = rows.next()) matches.onlyInTarget(rows);
    if (hasRow && rows.sequence() == source.sequence()) {
      matches.inBoth(source.record(), source.entry(), rows);
      hasRow = rows.next();
    } else {
      matches.onlyInSource(source.record(), source.entry());
    }
  }
  for (; hasRow; hasRow = rows.next()) matches.onlyInTarget(rows);
}

void matchMasters(const Source& source, const LiveTable& live, EntryMatches& matches, Progress& progress) {
  const DataSet& master = source.dataSet(setOf(live.table));
  const FieldExtent key = source.model().extent(master.set(), master.set().keyField);
  std::vector<bool> settled(master.slots() + 1);
  for (const RepeatedKey& repeat : source.repeatedKeys(master.number())) settled[raw(repeat.record)] = true;

  SetScanner inStep(master);
  std::optional<MasterKeyIndex> index;
  const auto find = [&](Bytes wanted) {
    while (!index && inStep.next()) {
      if (settled[raw(inStep.record())]) continue;
      if (!sameBytes(key.in(inStep.entry()), wanted)) break;
      return std::pair(inStep.record(), inStep.entry());
    }
    if (!index) index.emplace(master, key);
    return index->find(wanted);
  };
  ProgressTicker ticker(progress);
  for (TargetRows rows(live); rows.next(); ticker.tick()) {
    const auto [record, entry] = find(key.in(rows.entry()));
    if (entry.empty() || settled[raw(record)] || isMisfit(rows, live.table.keyColumn.value_or(0))) {
      matches.onlyInTarget(rows);
      continue;
    }
    settled[raw(record)] = true;
    matches.inBoth(record, entry, rows);
  }
  for (SetScanner entries(master); entries.next();) {
    if (!settled[raw(entries.record())]) matches.onlyInSource(entries.record(), entries.entry());
  }
}

std::vector<ValueDifference> valueDifferences(const Table& table, Bytes entry, const TargetRows& row) {
  std::vector<ValueDifference> differences;
  if (row.misfits().empty() && sameBytes(entry, row.entry())) return differences;
  for (const ColumnIndex i : table.columnsWith(ColumnRole::Data)) {
    ColumnCodec codec(table.columns[i].stored);
    const ByteBuffer rebuilt = copyOf(codec.slice(row.entry()));
    const Bytes stored = codec.slice(entry);
    if (!isMisfit(row, i) && sameBytes(stored, rebuilt)) continue;
    const Cell expected = codec.read(stored).cell;
    differences.push_back(expected == row.row()[i] ? ValueDifference{i, "hex " + toHex(stored), "hex " + toHex(rebuilt)}
                                                   : ValueDifference{i, describe(expected), describe(row.row()[i])});
  }
  // The columns do not cover the whole entry.
  if (differences.empty()) differences.push_back({0, "hex " + toHex(entry), "hex " + toHex(row.entry())});
  return differences;
}

}  // namespace tf
