// The reports as tables of words and figures, for the text and the page alike. Nothing here is escaped.
#pragma once

#include "image/audit/analysis/analysis.h"

namespace tf::analysis {

struct ReportTable {
  using Cells = std::vector<std::string>;

  std::string title;
  // Explains the table, or says why it has no rows.
  std::string note;
  Cells headings;
  // The columns after these hold figures.
  std::size_t wordColumns = 0;
  std::vector<Cells> rows;
  // Empty if the table has none.
  Cells total;
};

// A brief table shortens long lists of names, and leaves out what is routine.
enum class Detail : std::uint8_t { Brief, Full };

ReportTable chainTable(const Analysis& analysis);
ReportTable spaceTable(const Analysis& analysis);
ReportTable countTable(const Analysis& analysis);
ReportTable findingTable(const Findings& findings);

// Report 4.
ReportTable sizeTable(const Analysis& analysis);
ReportTable itemTable(const Analysis& analysis);
ReportTable renameTable(const Analysis& analysis, Detail detail);
ReportTable fallbackTable(const Analysis& analysis);
ReportTable accessTable(const Analysis& analysis, Detail detail);

}  // namespace tf::analysis
