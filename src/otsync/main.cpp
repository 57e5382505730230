#include "base/program.h"
#include "pipeline/live_options.h"
#include "transfer/any_source.h"
#include "transfer/sync/sync.h"

namespace tf {
namespace {

struct Arguments {
  std::string source;
  std::string target;
  std::string name;
  AnySourceOptions sourceOptions;
  Jobs jobs = defaultJobs();
  bool dryRun = false;
  bool strict = false;
};

void declare(CommandLine& options, Arguments& arguments) {
  options.argument("SOURCE", "A newer copy of the database, in any form that otmigrate reads", arguments.source);
  options.argument("TARGET", "The SQLite file or postgresql:// URL that holds its migration", arguments.target);
  options.option({"--name", "DB.GROUP.ACCT", "Which migration; by default the source's own"}, arguments.name);
  options.flag("--dry-run", "Report the changes, and write nothing", arguments.dryRun);
  options.flag("--strict", "Exit with 1 on any warning", arguments.strict);
  options.number({"--jobs", "N", "How many threads and connections to use"}, 1, raw(kMaxJobs),
                 [&](unsigned jobs) { arguments.jobs = Jobs{jobs}; });
  addAnySourceOptions(options, arguments.sourceOptions, ExportForms::MayBeStated,
                      "overwrite what was written to the target since the last load");
}

ExitCode run(Program& program, const Arguments& arguments) {
  const auto name = arguments.name.empty() ? std::nullopt : std::optional(DatabaseName::parse(arguments.name));
  const std::unique_ptr<Target> target = targetWithLogon(arguments.target, {});
  const std::vector<StoredCatalog> migrations = findMigrations(*target, *target->connect(Intent::Read), name);
  Progress progress(stderr);
  const Job job{program.findings(), progress, arguments.jobs};
  // The rules say in which character set an export's text is stored, and the source which migration is meant.
  const auto open = [&](const StoredCatalog& catalog) {
    const Rules rules = parseRules(catalog.plan.rulesText, "the stored rules");
    return std::make_unique<AnySource>(arguments.source, name, arguments.sourceOptions.under(rules), job);
  };
  std::unique_ptr<AnySource> opened = open(migrations[0]);
  const StoredCatalog catalog = name ? onlyMigration(*target, migrations)
                                     : migrationOf(*target, migrations, opened->source().model(), opened->name());
  if (catalog.plan.rulesText != migrations[0].plan.rulesText) opened = open(catalog);

  const SyncReport report =
      syncMigration(opened->source(), *target, catalog, {arguments.dryRun, arguments.sourceOptions.files.force}, job);
  const ExitCode code = program.findings().exitCode(arguments.strict);
  if (program.wantsJson()) {
    program.addReport(report.json(code));
  } else {
    program.addText(report.text(program.findings()));
  }
  return code;
}

}  // namespace
}  // namespace tf

int main(int argc, char** argv) {
  tf::Program program({"otsync", "Brings a migration up to date with a newer copy of its TurboIMAGE database.",
                       "otsync samples/music/MUSIC music.db --dry-run"},
                      argc, argv);
  tf::Arguments arguments;
  tf::declare(program.options(), arguments);
  program.offerJson();
  return program.run([&] { return tf::run(program, arguments); });
}
