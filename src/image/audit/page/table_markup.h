// A report's table in HTML. A long one scrolls under its headings.
#pragma once

#include "image/audit/analysis/report_tables.h"
#include "image/audit/page/markup.h"

namespace tf::analysis {

// With `tones`, a style class for each row, the first column is a coloured tag.
Markup tableMarkup(const ReportTable& table, const std::vector<std::string>& tones = {});

}  // namespace tf::analysis
