// Compares a data set's size with what the root and its own label say.
#pragma once

#include "rootfile/sets/data_set.h"

namespace tf {

// "data/MUSIC04 (SELECTIONS)"
std::string describeFile(const DataSet& dataSet);

// An expandable set's size need not be the root's. Its label then accounts for exactly the records that it has.
bool labelVouchesForSize(const DataSet& dataSet);

// Whether the label counts records that the file lacks. An expandable master's may give the same maximum as its root.
bool labelExceedsFile(const DataSet& dataSet);

// Throws an input error if blocks are missing, or if there are more records than the limit.
void requireWhole(const DataSet& dataSet, std::uint32_t leastBlocks);

}  // namespace tf
