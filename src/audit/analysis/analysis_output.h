// An analysis for a terminal, and for a script.
#pragma once

#include "audit/analysis/analysis.h"
#include "base/json.h"

namespace tf::analysis {

std::string formatText(const Analysis& analysis, const Findings& findings);

// The findings are the caller's to add.
Json formatJson(const Analysis& analysis, const Findings& findings);

}  // namespace tf::analysis
