// Reports 1, 2 and 4 from a source, as it would be migrated to one dialect.
#pragma once

#include "image/audit/analysis/analyze.h"
#include "rootfile/source/source.h"

namespace tf::analysis {

// Leaves reports 1 and 2 alone if the analysis has them from a target.
void addSourceReports(const Source& source, const Dialect& dialect, const Rules& rules, Analysis& analysis,
                      const Job& job);

}  // namespace tf::analysis
