#include "core/base/text.h"
#include "core/cli/program.h"
#include "image/audit/comparison.h"
#include "image/audit/source_check.h"
#include "image/audit/target_check.h"
#include "image/catalog/live_options.h"
#include "image/migration/any_source.h"
#include "image/migration/stored_imports.h"
#include "rootfile/source/named_source.h"

namespace tf {
namespace {

struct Arguments {
  std::string source;
  LiveOptions live;
  std::string reservedWords;
  std::string ownerPassword;
  AnySourceOptions sourceOptions;
};

struct Results {
  Json report = Json::object();
  std::string text;
  SourceJudgement judgement;
};

void declare(CommandLine& options, Arguments& arguments) {
  options.option({"--source", "SOURCE", "Check this source, and compare it with any --target"}, arguments.source);
  arguments.live.declare(options);
  options.option({"-r,--reserved-words", "FILE", "Warn of tables and columns with these names"},
                 arguments.reservedWords);
  options.option({"-p,--owner-password", "PASSWORD", "Accepted and unused: only Oracle's schemas have passwords"},
                 arguments.ownerPassword);
  addAnySourceOptions(options, arguments.sourceOptions);
}

void reportOnSource(const Source& source, const Job& job, Results& results) {
  results.judgement = checkSource(source, job);
  std::uint64_t entries = 0;
  for (const SetJudgement& set : results.judgement.sets) entries += set.entries;
  results.report.set("source", source.rootPath().string());
  results.report.set("form", SourceForm::of(source).json());
  results.report.set("entries", entries);
  results.report.set("completeness", results.judgement.json());
  results.text += fmt::format("Source: {} ({}): {} in {}\n", source.rootPath().string(), SourceForm::of(source).text(),
                              counted(entries, "entry", "entries"), counted(results.judgement.sets.size(), "set"));
  results.text += results.judgement.text();
}

void reportOnTarget(const OpenMigration& migration, const Arguments& arguments, const Job& job, Results& results) {
  TargetReferences references{.modelOrigin = migration.referencePath};
  if (migration.reference) references.model = migration.reference->model;
  if (!arguments.reservedWords.empty()) references.reservedWords = readReservedWordFile(arguments.reservedWords);
  const TargetCounts counts = checkTarget(*migration.target, migration.catalog, references, job);
  const std::string& database = migration.catalog.plan.database;
  results.report.set("target", migration.target->description());
  results.report.set("database", database);
  results.report.set("tables", counts.tables);
  results.report.set("rows", counts.rows);
  results.report.set("roles", counts.roles);
  results.text +=
      fmt::format("Target: {} in {}: {} in {}, {}\n", database, migration.target->description(),
                  counted(counts.rows, "row"), counted(counts.tables, "table"), counted(counts.roles, "role"));
}

void reportOnBoth(const Source& source, const OpenMigration& migration, const Job& job, Results& results) {
  const ComparisonCounts counts = compareWithSource(source, *migration.target, migration.catalog, job);
  results.report.set("compared", counts.entries);
  results.report.set("differences", counts.differences);
  results.text += fmt::format("Compared {}: {}\n", counted(counts.entries, "entry", "entries"),
                              counted(counts.differences, "difference"));
}

// $OT_TARGET does not turn a check of a source into a comparison, unless another option speaks of a target.
bool wantsTarget(const Arguments& arguments) {
  const LiveOptions& live = arguments.live;
  return arguments.source.empty() || !(live.target + live.logon + live.tiFile + arguments.reservedWords).empty();
}

// Only a root file can go by an MPE name.
FilePath sourcePath(const Arguments& arguments) {
  std::error_code ignored;
  if (!arguments.sourceOptions.schema.empty()) return arguments.source;
  if (!findSource(arguments.source) && is_directory(FilePath(arguments.source), ignored)) return arguments.source;
  return requireSource(arguments.source).root;
}

// Exports are read as the migration's were.
AnySourceOptions sourceOptionsOf(const Arguments& arguments) {
  AnySourceOptions options = arguments.sourceOptions;
  if (!wantsTarget(arguments)) return options;
  options.storedImports = [&arguments](const Model& model) {
    const OpenMigration migration = arguments.live.open(DatabaseName::tryParse(model.name));
    const Target& target = *migration.target;
    return storedImportOptions(Catalog(target, *target.connect(Intent::Read), migration.catalog.schema));
  };
  return options;
}

ExitCode run(Program& program, const Arguments& arguments) {
  if (arguments.source.empty() && givenOrUsualTarget(arguments.live.target).empty())
    throw usageError("give --source, --target or both; see --help");
  Progress progress(stderr);
  const Job job{program.findings(), progress, defaultJobs()};
  std::optional<AnySource> opened;
  if (!arguments.source.empty())
    opened.emplace(sourcePath(arguments), DatabaseName::tryParse(arguments.live.database), sourceOptionsOf(arguments),
                   job);
  const Source* source = opened ? &opened->source() : nullptr;
  // Both are opened first, so that a wrong name does not show only after a long check.
  std::optional<OpenMigration> migration;
  if (wantsTarget(arguments))
    migration = arguments.live.open(opened ? DatabaseName::tryParse(source->model().name) : std::nullopt);

  Results results;
  if (opened) reportOnSource(*source, job, results);
  if (migration) reportOnTarget(*migration, arguments, job, results);
  if (opened && migration) reportOnBoth(*source, *migration, job, results);

  const std::uint64_t faults = job.findings.count(Severity::Fault);
  const ExitCode code = program.exitCode();
  results.report.set("verdict", faults == 0 ? "sound" : "faults");
  results.report.set("exit_code", raw(code));
  const char* verdict = results.judgement.isInDoubt() ? "In doubt" : "Sound";
  if (faults > 0) verdict = "Not sound";
  program.addResult(results.report,
                    fmt::format("{}{}: {}, {}.{}\n", results.text, verdict, counted(faults, "fault"),
                                counted(job.findings.count(Severity::Warning), "warning"), results.judgement.caveat()));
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
  program.offerStrict();
  program.offerJson();
  return program.run([&] { return tf::run(program, arguments); });
}
