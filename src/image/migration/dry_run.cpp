#include "image/migration/dry_run.h"

#include "core/base/text.h"
#include "core/transfer/load_preparation.h"

namespace tf {
namespace {

std::string dryRunVerdict(const DryRunReport& report, const Findings& findings) {
  const MigrationReport& expected = report.expected;
  std::string text = report.obstacles.empty()
                         ? fmt::format("Nothing stands in the way of migrating {}.", expected.database)
                         : fmt::format("The target is NOT READY: {}.", counted(report.obstacles.size(), "obstacle"));
  if (expected.damaged)
    text += fmt::format(" The source is DAMAGED: {}.", counted(findings.count(Severity::Fault), "fault"));
  text += expected.judgement.caveat();
  if (const std::uint64_t warnings = findings.count(Severity::Warning))
    text += fmt::format(" {}.", counted(warnings, "warning"));
  return text + listOf(report.obstacles);
}

}  // namespace

std::string DryRunReport::text(const Findings& findings) const {
  return fmt::format(
      "Source: {} ({})\nTarget: {}{}\n\n{}\n{}Dry run: nothing was written. {}\n", expected.source,
      expected.form.text(), expected.target, expected.schema.empty() ? "" : ", schema " + expected.schema,
      formatSetReports(expected.sets, expected.time), expected.judgement.text(), dryRunVerdict(*this, findings));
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

DryRunReport rehearseMigration(const Source& source, const Target& target, const MigrationOptions& options,
                               const Job& job) {
  const Stopwatch watch;
  DryRunReport report{beginReport(source, target, options, job.findings)};
  MigrationReport& expected = report.expected;
  const EngineLimits limits = target.limits();
  Plan plan = draftPlan(source.model(), options.plan, limits, job.findings);
  if (limits.hasSchemas) expected.schema = lowerCase(plan.schema);

  // What a resumed run would inherit is not looked up, so it is taken to have leave to replace.
  const RunChoices choices{options.resume ? IfPresent::Replace : options.ifPresent, options.security,
                           options.rolePrefix};
  const IntendedRun run = intendedLoad(source, target, plan, options.start(), choices, job);
  report.obstacles = target.obstacles(run);
  if (report.obstacles.empty() && target.dialect().style().hasUsers)
    rehearseRoles(*target.connect(Intent::Write), target.dialect(), run, choices);

  fitPlanToData(plan, source, limits, job);
  std::uint64_t entries = 0;
  for (const Table& table : plan.tables) entries += table.records;
  job.progress.begin("Reading", entries, "entries");
  for (const SetNumber set : options.onlySets.value_or(source.model().setNumbers()))
    expected.sets.push_back(countSet(source, plan, plan.tables[indexOf(set)], job));
  expected.judgement = judgeSource(source, job, ChainDamage::InFindings, options.onlySets);
  expected.damaged = job.findings.count(Severity::Fault) > 0;
  source.requireUnchanged();
  job.progress.clear();
  expected.time = watch.elapsed();
  return report;
}

}  // namespace tf
