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

// All that comes before the verdict.
std::string bodyOf(const MigrationReport& report) {
  return fmt::format("Source: {} ({})\nTarget: {}{}\n\n{}\n{}", report.source.path, report.source.form, report.target,
                     report.schema.empty() ? "" : ", schema " + report.schema,
                     formatSetReports(report.sets, report.time), report.completeness.text);
}

std::string caveatsOf(const MigrationReport& report, const Findings& findings) {
  std::string text;
  if (report.damaged)
    text = fmt::format(" The source is DAMAGED: {}.", counted(findings.count(Severity::Fault), "fault"));
  text += report.completeness.caveat;
  if (const std::uint64_t warnings = findings.count(Severity::Warning))
    text += fmt::format(" {}.", counted(warnings, "warning"));
  return text;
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
  return text + caveatsOf(report, findings);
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
  return bodyOf(*this) + verdictText(*this, findings) + "\n";
}

Json MigrationReport::json(ExitCode exitCode) const {
  Json report = Json::object({{"verdict", verdictCode(*this)},
                              {"exit_code", raw(exitCode)},
                              {"verified", differences == 0U},
                              {"differences", differences ? Json(*differences) : Json()},
                              {"database", database},
                              {"source", source.path},
                              {"form", source.formJson},
                              {"completeness", completeness.json},
                              {"target", target},
                              {"schema", schema.empty() ? Json() : Json(schema)}});
  return withSetReports(report, sets, time);
}

std::string DryRunReport::text(const Findings& findings) const {
  const std::string verdict = obstacles.empty()
                                  ? fmt::format("Nothing stands in the way of migrating {}.", expected.database)
                                  : fmt::format("The target is NOT READY: {}.", counted(obstacles.size(), "obstacle"));
  return fmt::format("{}Dry run: nothing was written. {}{}{}\n", bodyOf(expected), verdict,
                     caveatsOf(expected, findings), listOf(obstacles));
}

Json DryRunReport::json(ExitCode ofFindings) const {
  Json report = expected.json(exitCode(ofFindings));
  const char* const ofSource = expected.damaged ? "damaged" : "ready";
  report.set("verdict", obstacles.empty() ? ofSource : "not-ready");
  report.set("dry_run", true);
  report.set("obstacles", Json::arrayOf(obstacles, [](const Obstacle& obstacle) {
               return Json::object({{"problem", obstacle.problem}, {"remedy", obstacle.remedy}});
             }));
  return report;
}

}  // namespace tf
