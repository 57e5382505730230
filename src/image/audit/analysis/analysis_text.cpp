#include "core/base/clock.h"
#include "core/base/text.h"
#include "core/base/text_table.h"
#include "image/audit/analysis/analysis_output.h"
#include "image/audit/analysis/report_tables.h"
#include "image/audit/analysis/verdict.h"

namespace tf::analysis {
namespace {

std::string tableText(const ReportTable& table) {
  std::string text = table.note.empty() ? "" : table.note + "\n";
  if (table.rows.empty()) return text;
  std::vector<ReportTable::Cells> lines{table.headings};
  for (ReportTable::Cells cells : table.rows) {
    // Only a last cell has several lines.
    const std::string last = cells.back();
    for (const std::string_view line : split(last, '\n')) {
      cells.back() = line;
      for (std::string& cell : cells) cell = printable(cell);
      lines.push_back(cells);
      cells.assign(cells.size(), "");
    }
  }
  if (!table.total.empty()) lines.push_back(table.total);
  return text + formatTextTable(lines, table.wordColumns);
}

std::string reportText(Report report, std::string_view title, const std::string& body) {
  const std::string heading = fmt::format("Report {}: {}", +raw(report), title);
  return fmt::format("\n{}\n{}\n{}", heading, std::string(heading.size(), '='), body);
}

std::string assessmentText(const Analysis& analysis, const Findings& findings) {
  std::string text = fmt::format("Read as {}.\n", analysis.assessment.form);
  for (const ReportTable& table :
       {sizeTable(analysis), findingTable(findings), itemTable(analysis), renameTable(analysis, Detail::Full),
        fallbackTable(analysis), accessTable(analysis, Detail::Full)}) {
    text += fmt::format("\n{}\n{}\n{}", table.title, std::string(table.title.size(), '-'), tableText(table));
  }
  return text;
}

}  // namespace

std::string formatText(const Analysis& analysis, const Findings& findings) {
  const Verdict verdict = judge(analysis, findings);
  std::string text = verdict.headline + ".\n";
  for (const std::string& reason : verdict.reasons) text += "  " + printable(reason) + "\n";
  text += fmt::format("\nImageDB: {}\nOwner:   {}\n", analysis.database, analysis.schema);
  if (!analysis.source.empty()) text += fmt::format("Source:  {}\n", printable(analysis.source));
  if (!analysis.target.empty()) text += fmt::format("Target:  {}\n", printable(analysis.target));
  text += fmt::format("Date:    {}\n", localTimeNow("%Y-%m-%d %H:%M"));

  if (analysis.has(Report::Chains))
    text += reportText(Report::Chains, "PATH ANALYSIS", tableText(chainTable(analysis)));
  if (analysis.has(Report::Space))
    text += reportText(Report::Space, "TABLESPACE REQUIREMENT", tableText(spaceTable(analysis)));
  if (analysis.has(Report::Counts)) text += reportText(Report::Counts, "SEQUENCE NO", tableText(countTable(analysis)));
  if (analysis.has(Report::Assessment)) {
    text += reportText(Report::Assessment, "SOURCE ASSESSMENT", assessmentText(analysis, findings));
  } else if (!findings.listed().empty()) {
    text += "\n" + tableText(findingTable(findings));
  }
  return text;
}

}  // namespace tf::analysis
