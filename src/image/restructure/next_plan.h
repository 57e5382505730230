// The plan for the new model, as close to the old plan as the changes and the data allow.
#pragma once

#include "core/base/job.h"
#include "image/restructure/set_conversion.h"

namespace tf {

// Needs no rows, so a rule or a width that cannot work shows before any are read.
Plan draftNextPlan(const ChangeContext& change, const ReservedWords& reservedWords, const EngineLimits& limits,
                   Findings& findings);

// A table that the change does not reach is the old one with its new number. The counts and digests are left alone.
Plan fitNextPlan(Plan draft, const ChangeContext& change, const ConvertedSets& sets, const EngineLimits& limits,
                 const Job& job);

// The old table's column that `column` of `table` continues. Null if there is none.
const Column* formerColumn(const ChangeContext& change, const Table& table, ColumnIndex column);

}  // namespace tf
