// Tells a migration's own objects in a SQLite file from those that others made.
#pragma once

#include "core/base/input_file.h"
#include "core/plan/plan.h"

namespace tf {

// A query for all that the plan does not name, as "view REPORT" or "column LOG.NOTE". Without a plan, for everything.
std::string othersObjectsQuery(const Plan* plan);

// Where a run builds the file that is to take this one's place.
FilePath unfinishedFileOf(const FilePath& database);

// SQLite would apply a leftover journal to whatever file next has the name. False, with errno set, if one stays.
bool removeJournals(const FilePath& database);

}  // namespace tf
