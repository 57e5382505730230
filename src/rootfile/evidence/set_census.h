// What one pass over a data set's blocks shows.
#pragma once

#include "core/base/findings.h"
#include "rootfile/sets/data_set.h"

namespace tf {

// Some of a set's entries or blocks.
struct RecordTally {
  std::uint64_t count = 0;
  RecordNumber first = RecordNumber::None;

  void add(RecordNumber record) {
    if (count++ == 0) first = record;
  }
};

struct SetCensus {
  // Reports spare bits, and automatic master entries that head no chain.
  SetCensus(const Model& model, const DataSet& dataSet, Findings& findings);

  [[nodiscard]] bool isOccupied(RecordNumber record) const { return occupied[indexOf(record)]; }
  [[nodiscard]] RecordTally entriesAbove(std::uint64_t record) const;

  std::uint64_t entries = 0;
  bool isAllNuls = true;
  // Up to the end of the set's files.
  std::vector<bool> occupied;
  RecordNumber lastEntry = RecordNumber::None;
  // An entry of all NULs that the bit map calls occupied, in a set where no chain would show that it had been wiped.
  std::optional<RecordNumber> entryOfNuls;

  // The rest is for a detail without paths, where no chain would show that a block has been overwritten. A block is
  // known by its first record's number.
  // Filler blocks seem to have entries, but are one byte throughout, or mark slots that they do not have.
  RecordTally fillerBlocks;
  // Blocks with entries that have the same bytes as an earlier block.
  RecordTally repeatedBlocks;
  // The first of those that data would hardly repeat by itself, and the block that it repeats.
  std::optional<std::pair<RecordNumber, RecordNumber>> strangeRepeat;
  // Entries past the capacity that lie in blocks of neither kind.
  std::uint64_t freshEntriesPastCapacity = 0;
  // A block within the capacity is all NULs, so the set has never been full.
  bool hasUnwrittenBlock = false;
};

}  // namespace tf
