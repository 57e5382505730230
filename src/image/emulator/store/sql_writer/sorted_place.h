// Where an entry goes on a sorted chain: after the last entry whose bytes, from the sort item on, are no higher.
#pragma once

#include "image/emulator/store/sql_writer/written_table.h"

namespace tf {

// Whether the path is sorted and has a column for its places.
bool keepsSortedPlaces(const WrittenTable& detail, std::size_t path);

// Frees a place for the entry, by moving up only those that follow it without a gap. `path` counts from 0. `moving` is
// the entry's own record if it is on this chain already.
std::int64_t freeSortedPlace(WrittenTable& detail, std::size_t path, const Cell& key, Bytes entry,
                             RecordNumber moving = RecordNumber::None);

}  // namespace tf
