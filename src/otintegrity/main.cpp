#include <cstdlib>
#include <numeric>

#include "audit/comparison.h"
#include "audit/source_check.h"
#include "base/program.h"
#include "base/text.h"
#include "rootfile/source_options.h"

namespace tf {
namespace {

struct Arguments {
  std::string source;
  std::string target;
  std::string database;
  SourceOptions sourceOptions;
  bool strict = false;
};

void declare(CommandLine& options, Arguments& arguments) {
  options.option({"--source", "ROOT", "Check this source; with a target, compare the two"}, arguments.source);
  options.option({"--target", "TARGET", "Check this migration; without --source, by default $OT_TARGET"},
                 arguments.target);
  options.option({"-d,--database", "DB.GROUP.ACCT", "Which database, if the target holds several"}, arguments.database);
  options.flag("--strict", "Exit with 1 on any warning", arguments.strict);
  addSourceOptions(options, arguments.sourceOptions);
}

ExitCode run(Program& program, Arguments& arguments) {
  const char* variable = std::getenv("OT_TARGET");
  if (arguments.target.empty() && arguments.source.empty() && variable != nullptr) arguments.target = variable;
  if (arguments.target.empty() && arguments.source.empty())
    throw usageError("give --source, --target or both; see --help");
  Progress progress(stderr);
  const Job job{program.findings(), progress, defaultJobs()};
  Json report = Json::object();
  std::string text;

  std::optional<Source> source;
  if (!arguments.source.empty()) {
    source.emplace(requireSource(arguments.source).root, arguments.sourceOptions, job.findings);
    const std::vector<std::uint64_t> sets = checkSource(*source, job);
    const std::uint64_t entries = std::accumulate(sets.begin(), sets.end(), std::uint64_t{0});
    report.set("source", source->rootPath().string());
    report.set("form", SourceForm::of(*source).json());
    report.set("entries", entries);
    text += fmt::format("Source: {} ({}): {} in {}\n", source->rootPath().string(), SourceForm::of(*source).text(),
                        counted(entries, "entry", "entries"), counted(sets.size(), "set"));
  }
  if (!arguments.target.empty()) {
    std::optional<DatabaseName> name;
    if (!arguments.database.empty()) name = DatabaseName::parse(arguments.database);
    if (!name && source) name = DatabaseName::parse(source->model().name);
    const std::unique_ptr<Target> target = makeTarget(arguments.target);
    const StoredCatalog catalog = onlyMigration(*target, findMigrations(*target, *target->connect(Intent::Read), name));
    report.set("target", target->description());
    report.set("database", catalog.plan.database);
    text += fmt::format("Target: {} in {}\n", catalog.plan.database, target->description());
    if (source) {
      const ComparisonCounts counts = compareWithSource(*source, *target, catalog, job);
      report.set("compared", counts.entries);
      report.set("differences", counts.differences);
      text += fmt::format("Compared {}: {}\n", counted(counts.entries, "entry", "entries"),
                          counted(counts.differences, "difference"));
    }
  }

  const std::uint64_t faults = job.findings.count(Severity::Fault);
  const ExitCode code = job.findings.exitCode(arguments.strict);
  report.set("verdict", faults == 0 ? "sound" : "faults");
  report.set("exit_code", raw(code));
  if (program.wantsJson()) {
    program.addReport(report);
  } else {
    program.addText(fmt::format("{}{}: {}, {}.\n", text, faults == 0 ? "Sound" : "Not sound", counted(faults, "fault"),
                                counted(job.findings.count(Severity::Warning), "warning")));
  }
  return code;
}

}  // namespace
}  // namespace tf

int main(int argc, char** argv) {
  tf::Program program({"otintegrity", "Checks a source, a migration, or the one against the other. It only reads.",
                       "otintegrity --source samples/music/MUSIC --target music.db"},
                      argc, argv);
  tf::Arguments arguments;
  tf::declare(program.options(), arguments);
  program.offerJson();
  return program.run([&] { return tf::run(program, arguments); });
}
