// The survey of every set's values, as one list of what is worth saying about an item.
#pragma once

#include "core/base/job.h"
#include "image/audit/analysis/analysis.h"
#include "rootfile/source/source.h"

namespace tf::analysis {

// By trait, then in schema order.
std::vector<ItemFinding> findItemTraits(const Source& source, const Job& job);

}  // namespace tf::analysis
