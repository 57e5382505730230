// An analysis for a terminal, and for a script.
#pragma once

#include "core/base/json.h"
#include "image/audit/analysis/analysis.h"

namespace tf::analysis {

std::string formatText(const Analysis& analysis, const Findings& findings);

// The findings are the caller's to add.
Json formatJson(const Analysis& analysis, const Findings& findings);

}  // namespace tf::analysis
