// Works out a database's pointer form by following chains under each form and seeing which one holds together.
#pragma once

#include <vector>

#include "rootfile/sets/data_set.h"

namespace tf {

// `sets` has an element for each set, null if it cannot be read. Where no chain tells, the root's version decides.
// Throws an input error if two forms do equally well and lead to different records.
PointerForm detectPointerForm(const Model& model, const std::vector<const DataSet*>& sets);

}  // namespace tf
