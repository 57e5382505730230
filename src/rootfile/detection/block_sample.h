// How well a data set's first blocks bear out the layout in which they are read.
#pragma once

#include "rootfile/sets/data_set.h"

namespace tf {

struct BlockSample {
  explicit BlockSample(const DataSet& dataSet);

  // True if the bit maps mark only slots that exist, and all but a few damaged entries have sensible links.
  [[nodiscard]] bool isPlausible() const { return hasCleanBitMaps && 4 * senselessEntries <= entries; }

  bool hasCleanBitMaps = true;
  std::uint64_t entries = 0;
  std::uint64_t senselessEntries = 0;
  // Those other than zero in padding and in free records, leaving out a delete chain's links.
  std::uint64_t strayBytes = 0;
};

}  // namespace tf
