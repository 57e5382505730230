#include "image/sync/sync_report.h"

#include <cmath>

#include "core/base/text.h"
#include "core/base/text_table.h"

namespace tf {
namespace {

ChangeCounts totalChangesOf(const SyncReport& report) {
  ChangeCounts total;
  for (const SyncReport::SetLine& set : report.sets) total += set.counts;
  return total;
}

std::vector<std::string> changesRow(const std::string& name, const ChangeCounts& counts) {
  std::vector<std::string> row{name};
  for (const std::uint64_t count : {counts.added, counts.changed, counts.deleted, counts.relinked, counts.unchanged})
    row.push_back(std::to_string(count));
  return row;
}

Json withChangeCounts(Json json, const ChangeCounts& counts) {
  json.set("added", counts.added);
  json.set("changed", counts.changed);
  json.set("deleted", counts.deleted);
  json.set("relinked", counts.relinked);
  json.set("unchanged", counts.unchanged);
  return json;
}

std::string sentenceOn(const ColumnWidening& widening, bool isDone) {
  const std::string column = widening.table + "." + widening.column;
  if (widening.change == ColumnChange::Added)
    return fmt::format("{} {} added, as {}.\n", column, isDone ? "has been" : "would be", widening.type);
  return fmt::format("{} {} {}.\n", column, isDone ? "has become" : "would become",
                     widening.change == ColumnChange::Type ? widening.type : "nullable");
}

std::string verdictOf(const SyncReport& report) {
  const std::string differences = counted(totalChangesOf(report).differences(), "change");
  if (report.isRefused) {
    return fmt::format("{} was NOT changed: a sync would delete rows that the source may only have lost.",
                       report.database);
  }
  if (report.dryRun)
    return fmt::format("{} needs {}. This was a dry run, and wrote nothing.", report.database, differences);
  return fmt::format("{} {} after {}, in run {}.", report.database,
                     report.completeness.isInDoubt() ? "has the entries that could be read" : "is up to date",
                     differences, report.run);
}

}  // namespace

std::string SyncReport::text(const Findings& findings) const {
  std::vector<std::vector<std::string>> rows{{"Set", "Added", "Changed", "Deleted", "Relinked", "Unchanged"}};
  for (const SetLine& set : sets) rows.push_back(changesRow(set.set, set.counts));
  rows.push_back(changesRow("Total", totalChangesOf(*this)));
  std::string text = fmt::format("Source: {}\nTarget: {}\n\n{}\n", source, target, formatTextTable(rows, 1));
  for (const ColumnWidening& widening : widenings) text += sentenceOn(widening, run != 0);
  text += completeness.text() + verdictOf(*this);
  if (const std::uint64_t faults = findings.count(Severity::Fault))
    text += fmt::format(" The source is DAMAGED: {}.", counted(faults, "fault"));
  if (const std::uint64_t warnings = findings.count(Severity::Warning))
    text += fmt::format(" {}.", counted(warnings, "warning"));
  return text + completeness.caveat() + "\n";
}

Json SyncReport::json(ExitCode exitCode) const {
  Json report = Json::object({{"exit_code", raw(exitCode)},
                              {"dry_run", dryRun},
                              {"run", run == 0 ? Json() : Json(run)},
                              {"refused", isRefused},
                              {"database", database},
                              {"source", source},
                              {"target", target}});
  report.set("sets", Json::arrayOf(sets, [](const SetLine& set) {
               return withChangeCounts(Json::object({{"set", set.set}, {"table", set.table}}), set.counts);
             }));
  report.set("columns", Json::arrayOf(widenings, [](const ColumnWidening& widening) {
               return Json::object({{"table", widening.table},
                                    {"column", widening.column},
                                    {"change", kColumnChangeNames.of(widening.change)},
                                    {"type", widening.type}});
             }));
  report.set("completeness", completeness.json());
  report.set("seconds", std::round(time.count() * 1000) / 1000);
  return withChangeCounts(report, totalChangesOf(*this));
}

}  // namespace tf
