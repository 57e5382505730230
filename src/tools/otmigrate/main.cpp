#include "core/cli/name_option.h"
#include "core/cli/program.h"
#include "core/transfer/migration.h"
#include "image/mapping/format_option.h"
#include "image/migration/any_source.h"
#include "image/migration/image_source.h"
#include "image/migration/stored_imports.h"
#include "rootfile/model/model.h"

namespace tf {
namespace {

struct Arguments {
  std::string source;
  std::string target;
  NameOption name;
  FormatOption format;
  AnySourceOptions sourceOptions;
  std::string rules;
  std::string rolePrefix;
  bool security = false;
  std::string sets;
  bool replace = false;
  bool resume = false;
  bool noVerify = false;
  bool dryRun = false;
};

void declare(CommandLine& options, Arguments& arguments) {
  options.argument("SOURCE", "A root file, a STORE tape, or a folder of data sets or exports", arguments.source);
  options.argument("TARGET", "A SQLite file or a postgresql:// URL", arguments.target);
  arguments.name.declare(options, "The database's name; by default its own. It chooses among several");
  options.option({"--rules", "FILE", "Dates, decimals, names and other conversions"}, arguments.rules);
  options.flag("--security", "Make a role for each user class, with its rights", arguments.security);
  options.option({"--role-prefix", "TEXT", "Put this ahead of each role's name"}, arguments.rolePrefix);
  options.flag("--replace", "Replace an earlier migration, once the new one is complete", arguments.replace);
  options.flag("--resume", "Finish an interrupted run, keeping the sets that it loaded", arguments.resume);
  options.option({"--sets", "SETS", "Load only these, beside other machines; a final --resume finishes"},
                 arguments.sets);
  arguments.format.declare(options);
  options.flag("--no-verify", "Do not read the rows back", arguments.noVerify);
  options.flag("--dry-run", "Check the target and the source, and write nothing", arguments.dryRun);
  addAnySourceOptions(options, arguments.sourceOptions);
}

ExitCode run(Program& program, const Arguments& arguments) {
  MigrationOptions options;
  options.ifPresent = arguments.replace ? IfPresent::Replace : IfPresent::Refuse;
  options.verify = !arguments.noVerify;
  options.resume = arguments.resume;
  options.formatIsGiven = arguments.format.isGiven();
  if (arguments.resume && arguments.replace)
    throw usageError("give --replace or --resume; a resumed run replaces if the first one was to");
  const Rules rules = readRulesFile(arguments.rules);
  options.security = arguments.security;
  options.rolePrefix = arguments.rolePrefix;
  if (!arguments.security && !arguments.rolePrefix.empty()) throw usageError("--role-prefix needs --security");
  const std::optional<DatabaseName> name = arguments.name.given();
  const std::unique_ptr<Target> target = makeTarget(arguments.target);
  Progress progress(stderr);
  const Job job{program.findings(), progress, program.jobs()};
  const AnySource opened(arguments.source, name, arguments.sourceOptions.under(rules), job);
  opened.requireStoredCharset(rules);
  const ImageSource source(
      opened.source(),
      {.database = opened.name(), .rules = rules, .format = arguments.format.formatFor(target->dialect())},
      opened.imports());
  if (arguments.replace) warnOfDroppedChoices(*target, opened.name(), rules, opened.imports(), program.findings());
  if (!arguments.sets.empty()) {
    std::ranges::transform(selectSets(opened.source().model(), arguments.sets),
                           std::back_inserter(options.onlyTables.emplace()), tableOf);
  }

  if (arguments.dryRun) {
    const DryRunReport report = rehearseMigration(source, *target, options, job);
    program.addResult(report.json(program.exitCode()), report.text(program.findings()));
    return report.exitCode(program.exitCode());
  }
  const MigrationReport report = migrate(source, *target, options, job);
  program.addResult(report.json(program.exitCode()), report.text(program.findings()));
  return program.exitCode();
}

}  // namespace
}  // namespace tf

int main(int argc, char** argv) {
  tf::Program program({"otmigrate", "Migrates a TurboIMAGE database to SQLite or PostgreSQL, and verifies every entry.",
                       "otmigrate samples/music/MUSIC music.db"},
                      argc, argv);
  tf::Arguments arguments;
  tf::declare(program.options(), arguments);
  program.offerStrict();
  program.offerJobs();
  program.offerJson();
  return program.run([&] { return tf::run(program, arguments); });
}
