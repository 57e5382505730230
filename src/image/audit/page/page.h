// An analysis as one HTML page that needs no script and no other file.
#pragma once

#include "image/audit/analysis/analysis.h"

namespace tf::analysis {

std::string formatPage(const Analysis& analysis, const Findings& findings);

}  // namespace tf::analysis
