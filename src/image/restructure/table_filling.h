// Loads a new table from its converted entries.
#pragma once

#include "core/base/progress.h"
#include "core/transfer/target_rows.h"
#include "image/restructure/converted_set.h"

namespace tf {

struct FilledTable {
  std::uint64_t keptValues = 0;
  std::int64_t highestPlace = 0;
  ContentDigest digest{};
};

// With its kept bytes and its rejects. The table must have been created in this transaction.
FilledTable fillTable(const LiveTable& live, const ConvertedSet& set, Progress& progress);

}  // namespace tf
