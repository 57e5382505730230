#include "core/cli/name_option.h"
#include "core/cli/program.h"
#include "core/target/session.h"
#include "image/catalog/live_options.h"
#include "image/migration/any_source.h"
#include "image/migration/stored_imports.h"
#include "image/sync/moved_points.h"
#include "image/sync/sync.h"

namespace tf {
namespace {

struct Arguments {
  std::string source;
  std::string target;
  NameOption name;
  AnySourceOptions sourceOptions;
  SyncOptions sync;
  bool anyCondition = false;
  bool forgetsOptions = false;
};

void declare(CommandLine& options, Arguments& arguments) {
  options.argument("SOURCE", "A newer copy of the database, in any form that otmigrate reads", arguments.source);
  options.argument("TARGET", "The SQLite file or postgresql:// URL that holds its migration", arguments.target);
  arguments.name.declare(options, "Which migration; by default the source's own");
  options.flag("--dry-run", "Report the changes, and write nothing", arguments.sync.dryRun);
  options.flag("--overwrite", "Overwrite what was written to the target since the last load",
               arguments.sync.overwrites);
  options.flag("--allow-deletions", "Delete rows even from a set whose completeness is in doubt",
               arguments.sync.allowsDeletions);
  options.flag("--any-condition", "Read the data even if the root file's condition is not FW", arguments.anyCondition);
  options.flag("--forget-options", "Read exports without the options that the migration has stored",
               arguments.forgetsOptions);
  addAnySourceOptions(options, arguments.sourceOptions, ExportForms::MayBeStated,
                      "do what --overwrite and --allow-deletions do");
}

// To the source's reader, `force` means only what --any-condition does.
void spreadForce(Arguments& arguments) {
  bool& force = arguments.sourceOptions.files.force;
  arguments.sync.overwrites |= force;
  arguments.sync.allowsDeletions |= force;
  force |= arguments.anyCondition;
}

ExitCode run(Program& program, Arguments& arguments) {
  spreadForce(arguments);
  const std::optional<DatabaseName> name = arguments.name.given();
  const std::unique_ptr<Target> target = targetWithLogon(arguments.target, {});
  const std::vector<StoredCatalog> migrations = findMigrations(*target, *target->connect(Intent::Read), name);
  Progress progress(stderr);
  const Job job{program.findings(), progress, program.jobs()};
  const auto migrationFor = [&](const Model& model, const DatabaseName& ownName) {
    return name ? onlyMigration(*target, migrations) : migrationOf(*target, migrations, model, ownName);
  };
  if (!arguments.forgetsOptions) {
    arguments.sourceOptions.storedImports = [&](const Model& model) {
      const std::string schema = migrationFor(model, DatabaseName::parse(model.name)).schema;
      return storedImportOptions(Catalog(*target, *target->connect(Intent::Read), schema));
    };
  }
  // The rules say in which character set an export's text is stored, and the source which migration is meant.
  const auto open = [&](const StoredCatalog& catalog) {
    const Rules rules = parseRules(catalog.plan.rulesText, "the stored rules");
    return std::make_unique<AnySource>(arguments.source, name, arguments.sourceOptions.under(rules), job);
  };
  std::unique_ptr<AnySource> opened = open(migrations[0]);
  const StoredCatalog catalog = migrationFor(opened->source().model(), opened->name());
  if (catalog.plan.rulesText != migrations[0].plan.rulesText) opened = open(catalog);
  opened->requireStoredCharset(parseRules(catalog.plan.rulesText, "the stored rules"));
  arguments.sync.imports = opened->imports();
  if (const std::optional<ImportOptions>& used = opened->imports())
    refuseMovedPoints(opened->source(), *target, catalog, arguments.sourceOptions.imports, *used);

  const SyncReport report = syncMigration(opened->source(), *target, catalog, arguments.sync, job);
  if (report.run != 0) target->session()->foldLog(program.findings());
  program.addResult(report.json(program.exitCode()), report.text(program.findings()));
  return program.exitCode();
}

}  // namespace
}  // namespace tf

int main(int argc, char** argv) {
  tf::Program program({"otsync", "Brings a migration up to date with a newer copy of its TurboIMAGE database.",
                       "otsync samples/music/MUSIC music.db --dry-run"},
                      argc, argv);
  tf::Arguments arguments;
  tf::declare(program.options(), arguments);
  program.offerStrict();
  program.offerJobs();
  program.offerJson();
  return program.run([&] { return tf::run(program, arguments); });
}
