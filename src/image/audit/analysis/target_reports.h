// Reports 1 to 3 from a live target, all of one state of it.
#pragma once

#include "image/audit/analysis/analyze.h"

namespace tf::analysis {

// Also fills in the model and the names. Throws an input error if the target holds no finished migration.
void addTargetReports(const Target& target, const std::optional<DatabaseName>& name, Analysis& analysis,
                      const Job& job);

}  // namespace tf::analysis
