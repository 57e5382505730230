#include "image/audit/analysis/report_tables.h"

#include "core/base/text.h"
#include "image/audit/analysis/figures.h"

namespace tf::analysis {
namespace {

std::string kilobytes(std::uint64_t bytes) { return grouped(divideRoundingUp(bytes, 1024)); }

std::string locationWithinSet(const Location& location) {
  std::vector<std::string> parts;
  if (location.record) parts.push_back(fmt::format("record {}", *location.record));
  if (location.path) parts.push_back(fmt::format("path {}", *location.path));
  if (!location.column.empty()) parts.push_back(location.column);
  return join(parts, ", ");
}

}  // namespace

ReportTable chainTable(const Analysis& analysis) {
  ReportTable table{
      "Chain lengths",
      analysis.chains.empty() ? "The database has no paths." : "A chain is the detail entries that share one key.",
      {"Table", "Column", "Master", "Longest chain's key", "Min", "Max", "Average", "Chains", "Entries"},
      4};
  for (const PathChains& path : analysis.chains) {
    const ChainLengths& lengths = path.lengths;
    table.rows.push_back({path.table, path.column, analysis.nameOf(analysis.pathOf(path).master), path.longestKey,
                          grouped(lengths.shortest), grouped(lengths.longest), fmt::format("{:.2f}", lengths.average()),
                          grouped(lengths.chains), grouped(lengths.entries)});
  }
  return table;
}

ReportTable spaceTable(const Analysis& analysis) {
  ReportTable table{"Space",
                    analysis.target.empty() ? fmt::format("Estimated for {}, without the catalog.", analysis.dialect)
                                            : "Measured in the target, without the catalog.",
                    {"Table", "Data KB", "Index KB", "Total KB"},
                    1};
  const auto cellsOf = [](const TableSpace& space) -> ReportTable::Cells {
    return {space.table, kilobytes(space.dataBytes), kilobytes(space.indexBytes),
            kilobytes(space.dataBytes + space.indexBytes)};
  };
  TableSpace total{.table = "Total"};
  for (const TableSpace& space : analysis.space) {
    table.rows.push_back(cellsOf(space));
    total.dataBytes += space.dataBytes;
    total.indexBytes += space.indexBytes;
  }
  table.total = cellsOf(total);
  return table;
}

ReportTable countTable(const Analysis& analysis) {
  ReportTable table{"Counts and sequences",
                    "Rows should match those loaded, and the next number must be above the largest in use.",
                    {"Table", "Type", "Rows", "Loaded", "Rejected", "Largest SEQ_NO", "Initial", "Next"},
                    2};
  if (!analysis.source.empty()) table.headings.emplace_back("In source");
  for (const TableCount& count : analysis.counts) {
    table.rows.push_back({count.table, std::string(kSetKindLetters.of(analysis.model.set(count.set).kind)),
                          grouped(count.rows), grouped(count.loaded), grouped(count.rejects),
                          std::to_string(count.largestSequence), std::to_string(count.initialSequence),
                          count.nextSequence ? std::to_string(*count.nextSequence) : "unknown"});
    if (count.sourceEntries) table.rows.back().push_back(grouped(*count.sourceEntries));
  }
  return table;
}

ReportTable findingTable(const Findings& findings) {
  ReportTable table{"Damage and warnings", "", {"Severity", "Set", "Place", "What was found"}, 4};
  const std::vector<Finding> listed = findings.listed();
  for (const Severity severity : {Severity::Fault, Severity::Warning, Severity::Note}) {
    for (const Finding& finding : listed) {
      if (finding.kind.severity != severity) continue;
      table.rows.push_back({std::string(kSeverityNames.of(severity)), finding.location.set,
                            locationWithinSet(finding.location), finding.message});
    }
  }
  if (listed.empty()) table.note = "None.";
  if (findings.unlisted() > 0) table.note = grouped(findings.unlisted()) + " more are counted but not listed.";
  return table;
}

}  // namespace tf::analysis
