// Applies a planned change: drops and builds the tables, and stores the new catalog.
#pragma once

#include "image/restructure/planned_change.h"

namespace tf {

// What each table that was built should now hold.
using BuiltDigests = std::vector<std::pair<const Table*, ContentDigest>>;

// It only writes, and reads no result, so the connection may lead to a script. It needs a transaction.
BuiltDigests applyPlannedChange(PlannedChange& planned, const ChangeRequest& request, const Target& target,
                                Connection& connection, Progress& progress);

}  // namespace tf
