#include "core/transfer/migration_report.h"

#include <algorithm>
#include <cmath>

#include "core/base/text.h"
#include "core/base/text_table.h"

namespace tf {
namespace {

LoadCounts totalOf(const std::vector<SetReport>& sets) {
  LoadCounts total;
  for (const SetReport& set : sets) total += set.counts;
  return total;
}

std::vector<std::string> tableRow(const SetReport& set) {
  return {set.set,
          set.table,
          std::to_string(set.counts.read),
          std::to_string(set.counts.loaded),
          std::to_string(set.counts.rejected),
          std::to_string(set.counts.kept),
          fmt::format("{:.2f}", set.time.count())};
}

Json withCounts(Json json, const LoadCounts& counts, Seconds time) {
  json.set("read", counts.read);
  json.set("loaded", counts.loaded);
  json.set("rejected", counts.rejected);
  json.set("kept", counts.kept);
  json.set("seconds", std::round(time.count() * 1000) / 1000);
  return json;
}

std::string verdictText(const MigrationReport& report, const Findings& findings) {
  if (report.differences.value_or(0) > 0 && report.unfinishedCopy.empty())
    return fmt::format("FAILED: the finished migration now has {} from its source.",
                       counted(*report.differences, "difference"));
  if (report.differences.value_or(0) > 0) {
    return fmt::format("FAILED: verification found {}. The target is as it was, and the new copy is in {}.",
                       counted(*report.differences, "difference"), report.unfinishedCopy);
  }
  const std::string entries = counted(totalOf(report.sets).read, "entry", "entries");
  std::string text = report.differences ? fmt::format("{} verified: {} read back, byte for byte and in chain order.",
                                                      report.database, entries)
                                        : fmt::format("{} loaded without verification: {}.", report.database, entries);
  if (!report.unfinishedCopy.empty()) {
    text = fmt::format("{} loaded into {}. Once every set is there, --resume finishes and verifies {}.",
                       counted(report.sets.size(), "set"), report.unfinishedCopy, report.database);
  }
  const auto resumed =
      std::count_if(report.sets.begin(), report.sets.end(), [](const SetReport& set) { return set.resumed; });
  if (resumed > 0) text += fmt::format(" An earlier run had loaded {}.", counted(resumed, "set"));
  if (report.damaged) {
    text += fmt::format(" The source is DAMAGED: {}.", counted(findings.count(Severity::Fault), "fault"));
  }
  text += report.judgement.caveat();
  if (const std::uint64_t warnings = findings.count(Severity::Warning))
    text += fmt::format(" {}.", counted(warnings, "warning"));
  return text;
}

std::string_view verdictCode(const MigrationReport& report) {
  if (report.differences.value_or(0) > 0) return "differences";
  if (!report.unfinishedCopy.empty()) return "unfinished";
  if (report.damaged) return "damaged";
  return report.differences ? "verified" : "loaded";
}

}  // namespace

std::string formatSetReports(const std::vector<SetReport>& sets, Seconds time) {
  std::vector<std::vector<std::string>> rows{
      {"Set", "Table", "Read", "Loaded", "Rejected", "Kept as bytes", "Seconds"}};
  for (const SetReport& set : sets) rows.push_back(tableRow(set));
  rows.push_back(tableRow({"Total", "", totalOf(sets), time}));
  return formatTextTable(rows, 2);
}

Json withSetReports(Json report, const std::vector<SetReport>& sets, Seconds time) {
  report.set("sets", Json::arrayOf(sets, [](const SetReport& set) {
               return withCounts(Json::object({{"set", set.set}, {"table", set.table}, {"resumed", set.resumed}}),
                                 set.counts, set.time);
             }));
  return withCounts(report, totalOf(sets), time);
}

std::string MigrationReport::text(const Findings& findings) const {
  return fmt::format("Source: {} ({})\nTarget: {}{}\n\n{}\n{}{}\n", source, form.text(), target,
                     schema.empty() ? "" : ", schema " + schema, formatSetReports(sets, time), judgement.text(),
                     verdictText(*this, findings));
}

Json MigrationReport::json(ExitCode exitCode) const {
  Json report = Json::object({{"verdict", verdictCode(*this)},
                              {"exit_code", raw(exitCode)},
                              {"verified", differences == 0U},
                              {"differences", differences ? Json(*differences) : Json()},
                              {"database", database},
                              {"source", source},
                              {"form", form.json()},
                              {"completeness", judgement.json()},
                              {"target", target},
                              {"schema", schema.empty() ? Json() : Json(schema)}});
  return withSetReports(report, sets, time);
}

}  // namespace tf
