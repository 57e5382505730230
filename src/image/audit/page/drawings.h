// The page's inline SVG, each drawing in a <figure>.
#pragma once

#include "image/audit/analysis/analysis.h"
#include "image/audit/page/markup.h"

namespace tf::analysis {

// Masters on the left, details on the right, and a line for each path. Sets with a fault are marked.
std::vector<Markup> drawDiagram(const Analysis& analysis, const Findings& findings);

Markup drawHistogram(const Analysis& analysis, const PathChains& path);

}  // namespace tf::analysis
