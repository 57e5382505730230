#include "core/transfer/record_match.h"

#include <algorithm>

namespace tf {
namespace {

bool isMisfit(const TargetRows& row, ColumnIndex column) {
  return std::any_of(row.misfits().begin(), row.misfits().end(), [=](const auto& m) { return m.column == column; });
}

}  // namespace

void matchDetails(SourceRows& source, const LiveTable& live, EntryMatches& matches, Progress& progress,
                  const SequenceRange& range) {
  TargetRows rows(live, range);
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
  ByteBuffer buffer;
  const auto find = [&](Bytes wanted) -> MasterKeyIndex::Found {
    while (!index && inStep.next()) {
      if (settled[raw(inStep.record())]) continue;
      if (!sameBytes(key.in(inStep.entry()), wanted)) break;
      return {inStep.record(), inStep.entry()};
    }
    if (!index) index.emplace(source.model(), master);
    return index->find(wanted, buffer);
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

ValueComparison::ValueComparison(const Table& table)
    : table_(table), hasDerived_(!table.columnsWith(ColumnRole::Derived).empty()) {
  for (ColumnIndex i = 0; i < table.columns.size(); ++i) {
    if (table.columns[i].showsField()) codecs_.emplace_back(i, table.columns[i].stored);
  }
}

std::vector<ValueDifference> ValueComparison::differences(Bytes entry, const TargetRows& row) {
  std::vector<ValueDifference> found;
  const bool isRebuilt = rebuilds(entry, row);
  if (isRebuilt && !hasDerived_) return found;
  for (auto& [i, codec] : codecs_) {
    const bool isData = table_.columns[i].role == ColumnRole::Data;
    if (isData && isRebuilt) continue;
    const bool holdsBytes = isData && codec.appliesTo(entry);
    const ByteBuffer rebuilt = copyOf(codec.slice(row.entry()));
    const ByteBuffer stored = copyOf(codec.slice(entry));
    if (holdsBytes && !isMisfit(row, i) && stored == rebuilt) continue;
    const Cell expected = codec.valueIn(entry);
    if (expected != row.row()[i]) {
      found.push_back({i, describe(expected), describe(row.row()[i])});
    } else if (holdsBytes) {
      found.push_back({i, "hex " + toHex(stored), "hex " + toHex(rebuilt)});
    }
  }
  // The columns do not cover the whole entry.
  if (!isRebuilt && found.empty())
    found.push_back({codecs_.at(0).first, "hex " + toHex(entry), "hex " + toHex(row.entry())});
  return found;
}

}  // namespace tf
