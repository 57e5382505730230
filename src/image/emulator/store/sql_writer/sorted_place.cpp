// Where an entry goes on a sorted chain in the first catalog format: after the last entry whose bytes, from the sort
// item on, are no higher.
#include "image/emulator/store/sql_writer/written_table.h"

namespace tf {
namespace {

struct PlacedRecord {
  std::int64_t place;
  RecordNumber record;
};

struct ChainTail {
  // Of the entry that the new one follows, or 0.
  std::int64_t after = 0;
  // Those beyond it, from the chain's end.
  std::vector<PlacedRecord> beyond;
};

// Like TurboIMAGE, it searches from the end: updates to later items can leave a chain out of order.
ChainTail tailBeyond(WrittenTable& detail, std::size_t path, const Cell& key, Bytes entry, RecordNumber moving) {
  constexpr std::int64_t kFirstBatch = 2;
  constexpr std::int64_t kLargestBatch = 2048;
  const Table& table = detail.table();
  const Link& link = table.links[path];
  const ColumnIndex placeColumn = link.placeColumn.value_or(0);
  const std::size_t sortOffset = detail.extentOf(detail.set().paths[path].sortField.value_or(FieldNumber{1})).offset;
  ChainTail tail;
  for (std::int64_t batch = kFirstBatch;; batch = std::min(4 * batch, kLargestBatch)) {
    const std::vector<PresentRow> rows =
        detail.rows(fmt::format("{0} = $1 AND {1} < CAST($2 AS bigint) ORDER BY {1} DESC LIMIT {2}",
                                table.columns[link.column].name, table.columns[placeColumn].name, batch),
                    std::array{key, Cell::ofInteger(tail.beyond.empty() ? INT64_MAX : tail.beyond.back().place)});
    for (const PresentRow& row : rows) {
      const std::int64_t place = row.values[placeColumn].cell().integer();
      if (row.record != moving &&
          !std::ranges::lexicographical_compare(entry.subspan(sortOffset), Bytes(row.entry).subspan(sortOffset))) {
        tail.after = place;
        return tail;
      }
      tail.beyond.push_back({place, row.record});
    }
    if (std::ssize(rows) < batch) return tail;
  }
}

}  // namespace

bool keepsSortedPlaces(const WrittenTable& detail, std::size_t path) {
  const Link& link = detail.table().links[path];
  return detail.set().paths[path].sortField && link.placeColumn && !link.sortField;
}

std::int64_t freeSortedPlace(WrittenTable& detail, std::size_t path, const Cell& key, Bytes entry,
                             RecordNumber moving) {
  const ChainTail tail = tailBeyond(detail, path, key, entry, moving);
  if (tail.beyond.empty()) return tail.after + 1;
  const PlacedRecord& next = tail.beyond.back();
  if (next.record == moving) return next.place;
  // The middle of a gap leaves room on both sides.
  if (next.place - tail.after > 1) return tail.after + (next.place - tail.after) / 2;
  std::int64_t last = tail.after;
  for (auto entryAt = tail.beyond.rbegin(); entryAt != tail.beyond.rend() && entryAt->place == last + 1; ++entryAt)
    ++last;
  detail.upkeep(UpkeepStep::Shift, {.first = tail.after + 1, .last = last, .value = key},
                detail.table().links[path].column);
  return tail.after + 1;
}

}  // namespace tf
