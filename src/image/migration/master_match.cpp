#include "image/migration/master_match.h"

#include "image/mapping/plan_draft.h"

namespace tf {

void matchMasters(const Source& source, const LiveTable& live, RecordMatches& matches, Progress& progress) {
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
    if (entry.empty() || settled[raw(record)] || rows.isMisfit(live.table.keyColumn.value_or(0))) {
      matches.onlyInTarget(rows);
      continue;
    }
    settled[raw(record)] = true;
    matches.inBoth({.number = record, .bytes = entry}, rows);
  }
  for (SetScanner entries(master); entries.next();) {
    if (!settled[raw(entries.record())]) matches.onlyInSource({.number = entries.record(), .bytes = entries.entry()});
  }
}

}  // namespace tf
