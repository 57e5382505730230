#include "image/sync/batch_write.h"

#include <algorithm>

#include "core/transfer/record_match.h"

namespace tf {

BatchWrite::BatchWrite(LiveEdit& edit, const LiveTable& live, const Source& source, const Batch& batch,
                       const Batch& earlier, DepartureTally& tally)
    : live_(live), batch_(batch), staged_(edit, live) {
  ByteBuffer buffer;
  for (std::size_t i = 0; i < batch.writes.size(); ++i) {
    const auto [record, sequence] = batch.writes[i];
    const Bytes entry = comparedEntry(source, live.table, record, buffer);
    entryHashes_.push_back(hashBytes(entry));
    staged_.maker().write(record, entry, sequence, placesOf(i));
    const DepartureTally ofRow = staged_.maker().takeTally();
    if (!std::ranges::binary_search(earlier.writes, sequence, {}, &Write::sequence)) tally.merge(ofRow);
  }
  staged_.finish();
}

void BatchWrite::finish() const {
  staged_.replaceKeptBytes();
  readBack();
  staged_.drop();
}

std::span<const std::int64_t> BatchWrite::placesOf(std::size_t write) const {
  return std::span(batch_.places).subspan(write * live_.table.links.size(), live_.table.links.size());
}

void BatchWrite::readBack() const {
  const Table& table = live_.table;
  ValueComparison values(table);
  TargetRows rows(live_, staged_.range());
  for (std::size_t i = 0; i < batch_.writes.size(); ++i) {
    const auto [record, sequence] = batch_.writes[i];
    bool same = rows.next() && rows.sequence() == sequence && hashBytes(rows.entry()) == entryHashes_[i] &&
                values.agree(rows.entry(), rows);
    for (std::size_t k = 0; same && k < table.links.size(); ++k) {
      const std::optional<ColumnIndex>& place = table.links[k].placeColumn;
      same = !place || rows.row()[*place].integer() == placesOf(i)[k];
    }
    if (same) continue;
    throw outputError("{} record {} does not read back as it was written; has {} a trigger of yours?", table.sourceName,
                      record, table.name);
  }
}

Bytes comparedEntry(const Source& source, const Table& table, RecordNumber record, ByteBuffer& buffer) {
  const Bytes entry = source.dataSet(setOf(table)).readEntry(record, buffer);
  if (!entry.empty()) return entry;
  source.requireUnchanged();
  throw inputError("{} no longer has record {}", table.sourceName, record);
}

}  // namespace tf
