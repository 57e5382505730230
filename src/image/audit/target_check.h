// Holds a live migration against the plan in its own catalog.
#pragma once

#include "core/base/job.h"
#include "core/plan/reserved_word_file.h"
#include "image/catalog/stored_catalog.h"

namespace tf {

// What the migration is also to agree with.
struct TargetReferences {
  std::optional<Model> model;
  // Of the file that holds the model.
  std::string modelOrigin;
  ReservedWords reservedWords;
};

struct TargetCounts {
  std::uint64_t tables = 0;
  std::uint64_t rows = 0;
  std::uint64_t roles = 0;
};

// It reads one snapshot, in memory that does not grow with the rows. A table that cannot be read is a fault.
TargetCounts checkTarget(const Target& target, const StoredCatalog& catalog, const TargetReferences& references,
                         const Job& job);

}  // namespace tf
