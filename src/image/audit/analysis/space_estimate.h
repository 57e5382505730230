// How much room a set's table and indexes would take, without making them.
#pragma once

#include "core/dialects/dialect.h"
#include "image/audit/analysis/analysis.h"
#include "rootfile/sets/data_set.h"

namespace tf::analysis {

// From an even sample of the entries. The table must have been fitted to the data.
TableSpace estimateSpace(const DataSet& dataSet, const Table& table, const StorageCosts& costs);

}  // namespace tf::analysis
