// The plan for the new model, as close to the old plan as the changes and the data allow.
#pragma once

#include "core/base/job.h"
#include "core/plan/reserved_word_file.h"
#include "image/restructure/set_conversion.h"

namespace tf {

// Needs no rows, so a rule or a width that cannot work shows before any are read.
Plan draftNextPlan(const ChangeContext& change, const ReservedWords& reservedWords, const EngineLimits& limits,
                   Findings& findings);

// A table that the change does not affect is the old one with its new number. The counts and digests are left alone.
Plan fitNextPlan(Plan draft, const ChangeContext& change, const ConvertedSets& sets, const EngineLimits& limits,
                 const Job& job);

// Programs and queries rely on SQL names, so whatever survives the change keeps its name. A new object that would have
// the same name gets another.
void keepNames(Plan& plan, const ChangeContext& change, const ReservedWords& reservedWords, const EngineLimits& limits);

}  // namespace tf
