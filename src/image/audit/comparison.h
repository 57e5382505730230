// Holds every entry and chain of a source against a live migration, however that was loaded.
#pragma once

#include "core/base/job.h"
#include "image/catalog/stored_catalog.h"
#include "rootfile/source/source.h"

namespace tf {

struct ComparisonCounts {
  std::uint64_t entries = 0;
  std::uint64_t differences = 0;
};

// Masters are paired by key, and chains compared by their order, not by their place numbers. Each difference is a
// fault, and so is a table that cannot be read. It only reads.
ComparisonCounts compareWithSource(const Source& source, const Target& target, const StoredCatalog& catalog,
                                   const Job& job);

}  // namespace tf
