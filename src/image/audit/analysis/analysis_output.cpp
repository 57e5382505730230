#include "image/audit/analysis/analysis_output.h"

#include "core/base/clock.h"
#include "core/base/text.h"
#include "core/base/text_table.h"
#include "image/audit/analysis/figures.h"
#include "image/audit/analysis/report_tables.h"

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

namespace {

// Each jsonOf() is one element of a report's array.
Json jsonOf(const Analysis& analysis, const PathChains& path) {
  const ChainLengths& lengths = path.lengths;
  Json bands = Json::array();
  for (std::size_t i = 0; i < lengths.bands.size(); ++i)
    bands.append(Json::object({{"from", bandBottom(i)}, {"to", bandTop(i)}, {"chains", lengths.bands[i]}}));
  return Json::object({{"set", analysis.nameOf(path.set)},
                       {"path", raw(path.path)},
                       {"item", analysis.itemOf(path.set, analysis.pathOf(path).searchField).name},
                       {"master", analysis.nameOf(analysis.pathOf(path).master)},
                       {"table", path.table},
                       {"column", path.column},
                       {"chains", lengths.chains},
                       {"entries", lengths.entries},
                       {"min", lengths.shortest},
                       {"max", lengths.longest},
                       {"average", lengths.average()},
                       {"longest_key", path.longestKey},
                       {"histogram", bands}});
}

Json jsonOf(const Analysis& analysis, const TableSpace& space) {
  return Json::object({{"set", analysis.nameOf(space.set)},
                       {"table", space.table},
                       {"data_bytes", space.dataBytes},
                       {"index_bytes", space.indexBytes},
                       {"estimated", analysis.target.empty()}});
}

Json jsonOf(const Analysis& analysis, const TableCount& count) {
  Json json = Json::object({{"set", analysis.nameOf(count.set)},
                            {"table", count.table},
                            {"kind", kSetKindNames.of(analysis.model.set(count.set).kind)},
                            {"rows", count.rows},
                            {"loaded", count.loaded},
                            {"rejected", count.rejects},
                            {"largest_seq_no", count.largestSequence},
                            {"initial_sequence", count.initialSequence},
                            {"next_sequence", count.nextSequence ? Json(*count.nextSequence) : Json()}});
  if (count.sourceEntries) json.set("source_entries", *count.sourceEntries);
  return json;
}

Json jsonOf(const Analysis& analysis, const SetSize& size) {
  const Set& set = analysis.model.set(size.set);
  return Json::object({{"set", set.name},
                       {"kind", kSetKindNames.of(set.kind)},
                       {"entries", size.entries},
                       {"capacity", set.capacity},
                       {"percent_full", percentOf(size.entries, set.capacity)},
                       {"entry_bytes", analysis.model.entryBytes(set)},
                       {"file_bytes", size.fileBytes},
                       {"estimated_bytes", size.estimatedBytes}});
}

Json jsonOf(const Analysis& analysis, const ItemFinding& finding) {
  const Item& item = analysis.itemOf(finding.set, finding.field);
  const auto valueOf = [](const ItemExample& example) {
    return Json::object({{"record", raw(example.record)}, {"value", example.value}});
  };
  return Json::object({{"set", analysis.nameOf(finding.set)},
                       {"item", item.name},
                       {"type", item.typeText()},
                       {"finding", kItemTraitNames.of(finding.trait)},
                       {"count", finding.count},
                       {"values", finding.values},
                       {"detail", finding.detail},
                       {"date_format", finding.dateFormat.empty() ? Json() : Json(finding.dateFormat)},
                       {"examples", Json::arrayOf(finding.examples, valueOf)},
                       {"comparisons", Json::arrayOf(finding.comparisons, valueOf)}});
}

Json jsonOf(const Analysis& analysis, const Rename& rename) {
  return Json::object({{"set", analysis.nameOf(rename.set)},
                       {"item", rename.field ? Json(analysis.itemOf(rename.set, *rename.field).name) : Json()},
                       {"names", Json::arrayOf(rename.names)},
                       {"cause", kRenameCauseNames.of(rename.cause)}});
}

Json jsonOf(const Analysis& analysis, const Fallback& fallback) {
  return Json::object({{"set", analysis.nameOf(fallback.set)},
                       {"item", analysis.itemOf(fallback.set, fallback.field).name},
                       {"column", fallback.column},
                       {"sql_type", fallback.sqlType},
                       {"cause", kFallbackCauseNames.of(fallback.cause)}});
}

Json jsonOf(const Analysis& analysis, const ClassAccess& access) {
  const Json sets = Json::arrayOf(access.sets, [&](const SetAccess& set) {
    const Json hidden =
        Json::arrayOf(set.hidden, [&](FieldNumber field) { return analysis.itemOf(set.set, field).name; });
    return Json::object({{"set", analysis.nameOf(set.set)},
                         {"hidden_items", hidden},
                         {"updates", set.updates},
                         {"adds_and_deletes", set.addsAndDeletes}});
  });
  return Json::object({{"class", raw(access.user)}, {"sets", sets}});
}

}  // namespace

Json formatJson(const Analysis& analysis, const Findings& findings) {
  const auto listOf = [&](const auto& range) {
    return Json::arrayOf(range, [&](const auto& element) { return jsonOf(analysis, element); });
  };
  const Verdict verdict = judge(analysis, findings);
  Json json = Json::object({{"verdict", kStandingNames.of(verdict.standing)},
                            {"headline", verdict.headline},
                            {"reasons", Json::arrayOf(verdict.reasons)},
                            {"database", analysis.database},
                            {"dialect", analysis.dialect},
                            {"reports", Json::arrayOf(analysis.reports, [](Report report) { return raw(report); })}});
  if (!analysis.source.empty()) json.set("source", analysis.source);
  if (!analysis.target.empty()) json.set("target", analysis.target);
  if (analysis.has(Report::Chains)) json.set("paths", listOf(analysis.chains));
  if (analysis.has(Report::Space)) json.set("space", listOf(analysis.space));
  if (analysis.has(Report::Counts)) json.set("counts", listOf(analysis.counts));
  if (analysis.has(Report::Assessment)) {
    const Assessment& assessment = analysis.assessment;
    json.set("sets", listOf(assessment.sizes));
    json.set("items", listOf(assessment.items));
    json.set("renamed", listOf(assessment.renames));
    json.set("fallbacks", listOf(assessment.fallbacks));
    json.set("classes", listOf(assessment.classes));
  }
  return json;
}

}  // namespace tf::analysis
