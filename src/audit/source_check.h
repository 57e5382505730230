// Checks a source against itself: labels, chains, keys, synonyms and free space.
#pragma once

#include "relational/plan_fitting.h"

namespace tf {

// Damage is a fault only where HP documents the format, and a warning elsewhere. Returns each set's count of entries.
// Throws an input error if a set cannot be read.
std::vector<std::uint64_t> checkSource(const Source& source, const Job& job);

}  // namespace tf
