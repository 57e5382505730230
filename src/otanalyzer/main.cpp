#include "core/base/output_file.h"
#include "core/cli/program.h"
#include "image/audit/analysis/analysis_output.h"
#include "image/audit/analysis/analyze.h"
#include "image/audit/analysis/suggested_rules.h"
#include "image/audit/page/page.h"
#include "image/catalog/live_options.h"
#include "image/migration/any_source.h"
#include "rootfile/source/named_source.h"

namespace tf::analysis {
namespace {

struct Arguments {
  std::string source;
  std::string target;
  std::string database;
  std::string logon;
  std::string reports;
  std::string output;
  std::string page;
  std::string dialect;
  std::string rules;
  bool suggestRules = false;
  std::optional<Edition> edition;
  AnySourceOptions sourceOptions;
};

void declare(CommandLine& options, Arguments& arguments) {
  options.option({"--source", "SOURCE", "A root file, a tape or a folder, for reports 1, 2 and 4"}, arguments.source);
  options.option({"--target", "TARGET", "A migration, for reports 1, 2 and 3; by default $OT_TARGET"},
                 arguments.target);
  options.option({"-d,--database", "DB.GROUP.ACCT", "The database's name"}, arguments.database);
  options.option({"-u,--logon", "USER/PASSWORD", "The logon, its password as otencrypt prints it"}, arguments.logon);
  options.option({"-r,--reports", "LIST", "1 chains, 2 space, 3 counts, 4 assessment; by default all that apply"},
                 arguments.reports);
  options.option({"-o,--output", "FILE", "Write the report here, not to standard output"}, arguments.output);
  options.option({"--html", "FILE", "Also write the report as one page"}, arguments.page);
  options.option({"-b,--dialect", "NAME", "What to plan a source for; by default the target's, or POSTGRESQL"},
                 arguments.dialect);
  options.option({"--rules", "FILE", "Plan a source under these rules"}, arguments.rules);
  options.flag("--suggest-rules", "Write a rules file from the source's data, in place of a report",
               arguments.suggestRules);
  options.number({"--edition", "N", "The version of the suggested rules: 1, the default, or 2, which adds guards"}, 1,
                 raw(kNewestEdition),
                 [&arguments](unsigned number) { arguments.edition = static_cast<Edition>(number); });
  addAnySourceOptions(options, arguments.sourceOptions);
}

// Settles what is read and which reports run. $OT_TARGET and the source that -d names stand in only where needed.
Request settleInputs(Arguments& arguments) {
  Request request;
  Reports& reports = request.reports;
  if (!arguments.reports.empty()) reports = parseReports(arguments.reports);
  if (!arguments.dialect.empty()) request.dialect = &dialectNamed(arguments.dialect);
  const bool needsTarget = reports.contains(Report::Counts);
  const bool needsSource = reports.contains(Report::Assessment);

  if (needsTarget || (arguments.source.empty() && !needsSource))
    arguments.target = givenOrUsualTarget(arguments.target);
  if (needsTarget && arguments.target.empty())
    throw usageError("report 3 needs a target; give --target or set OT_TARGET");
  if (arguments.source.empty() && !arguments.database.empty() && (needsSource || arguments.target.empty())) {
    const NamedSource named = requireSource(arguments.database);
    arguments.source = named.root;
    request.name = named.name;
  } else if (!arguments.database.empty()) {
    request.name = DatabaseName::parse(arguments.database);
  }
  if (needsSource && arguments.source.empty()) throw usageError("report 4 needs a source; give --source");
  if (arguments.source.empty() && arguments.target.empty()) throw usageError("give --source or --target; see --help");

  if (!arguments.rules.empty() && arguments.source.empty()) throw usageError("--rules needs a source; give --source");
  request.rules = readRulesFile(arguments.rules);

  if (reports.empty()) {
    reports = {Report::Chains, Report::Space};
    if (!arguments.target.empty()) reports.insert(Report::Counts);
    if (!arguments.source.empty()) reports.insert(Report::Assessment);
  }
  return request;
}

// Opened before the work, so that a bad place fails at once. Null for no path.
std::unique_ptr<OutputFile> openOutput(const std::string& path, const Arguments& arguments,
                                       const std::optional<AnySource>& source) {
  if (path.empty() || path == "-") return nullptr;
  refuseToOverwrite(arguments.target, path);
  refuseToOverwrite(arguments.rules, path);
  if (source) source->refuseToOverwrite(path);
  return std::make_unique<OutputFile>(path);
}

ExitCode writeSuggestions(Program& program, const Arguments& arguments) {
  if (program.wantsJson() || !(arguments.target + arguments.reports + arguments.page + arguments.rules).empty())
    throw usageError(
        "--suggest-rules writes only a rules file, so it takes none of --target, -r, --html, --json and --rules");
  if (arguments.source.empty() && arguments.database.empty())
    throw usageError("--suggest-rules needs a source; give --source");
  Progress progress(stderr);
  const Job job{program.findings(), progress, program.jobs()};
  std::optional<AnySource> opened;
  opened.emplace(arguments.source.empty() ? requireSource(arguments.database).root : FilePath(arguments.source),
                 DatabaseName::tryParse(arguments.database), arguments.sourceOptions, job);
  const auto output = openOutput(arguments.output, arguments, opened);
  const std::string text = suggestRules(opened->source(), arguments.edition.value_or(Edition::First), job);
  if (output) {
    output->write(text);
    output->commit();
  } else {
    program.addText(text);
  }
  return program.exitCode();
}

ExitCode run(Program& program, Arguments arguments) {
  if (arguments.suggestRules) return writeSuggestions(program, arguments);
  if (arguments.edition) throw usageError("--edition goes with --suggest-rules; a rules file gives its own version");
  // The manual's own form of the command leaves its report in a file by default.
  const bool keepsCopy = arguments.output.empty() && !arguments.database.empty() && !arguments.reports.empty() &&
                         arguments.source.empty() && arguments.page.empty() && !program.wantsJson();
  if (arguments.page == "-") throw usageError("--html takes a file's name");
  if (!arguments.page.empty() && resolvedPath(arguments.page) == resolvedPath(arguments.output))
    throw usageError("-o and --html name the same file");
  Request request = settleInputs(arguments);
  Findings& findings = program.findings();
  std::unique_ptr<Target> target;
  if (!arguments.target.empty()) target = targetWithLogon(arguments.target, Logon::parse(arguments.logon));
  Progress progress(stderr);
  const Job job{findings, progress, program.jobs()};
  std::optional<AnySource> opened;
  if (!arguments.source.empty()) {
    request.source =
        &opened.emplace(arguments.source, request.name, arguments.sourceOptions.under(request.rules), job).source();
    if (!target) request.name = opened->name();
  }
  request.target = target.get();
  const auto output = openOutput(keepsCopy ? "Report" : arguments.output, arguments, opened);
  const auto page = openOutput(arguments.page, arguments, opened);

  const Analysis analysis = analyze(request, job);
  const std::string report =
      program.wantsJson() ? program.reportText(formatJson(analysis, findings)) : formatText(analysis, findings);
  if (output) output->write(report);
  if (page) page->write(formatPage(analysis, findings));
  if (output) output->commit();
  if (page) page->commit();
  if (!output || keepsCopy) program.addText(report);

  const Standing standing = judge(analysis, findings).standing;
  return standing >= (program.isStrict() ? Standing::Review : Standing::Faults) ? ExitCode::Differences
                                                                                : ExitCode::Done;
}

}  // namespace
}  // namespace tf::analysis

int main(int argc, char** argv) {
  tf::Program program({"otanalyzer", "Reports on a TurboIMAGE database before its migration, and on the result after.",
                       "otanalyzer --source samples/music/MUSIC --html music.html"},
                      argc, argv);
  tf::analysis::Arguments arguments;
  tf::analysis::declare(program.options(), arguments);
  program.offerStrict("Exit with 1 on any warning or doubtful item");
  program.offerJobs("How many threads to use");
  program.offerJson();
  return program.run([&] { return tf::analysis::run(program, arguments); });
}
