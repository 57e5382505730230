#include "core/transfer/content_digest.h"

namespace tf {

void ContentSum::addRow(const Table& table, const TargetRows& row, std::uint64_t entryHash) {
  addEntry(row.sequence(), entryHash + row.misfits().size());
  for (std::size_t i = 0; i < table.links.size(); ++i) {
    if (const std::optional<ColumnIndex>& place = table.links[i].placeColumn)
      addPlace(row.sequence(), i, row.row()[*place].integer());
  }
}

ContentDigest contentDigestOf(const LiveTable& live) {
  ContentSum sum;
  for (TargetRows rows(live); rows.next();) sum.addRow(live.table, rows, hashBytes(rows.entry()));
  return sum.digest();
}

}  // namespace tf
