// Gives a live migration a new structure, or the newest catalog format.
#include "core/cli/program.h"
#include "core/scripts/generators.h"
#include "core/target/session.h"
#include "image/catalog/live_options.h"
#include "image/restructure/restructure.h"
#include "image/restructure/upgrade.h"
#include "rootfile/sets/set_files.h"

namespace tf {
namespace {

constexpr FindingKind kSecurityKept{"security-kept", Severity::Warning};
constexpr FindingKind kOtherName{"database-name-kept", Severity::Warning};

struct Arguments {
  std::string first;
  std::string second;
  LiveOptions live;
  std::string old;
  std::string newTiFile;
  std::string reservedWords;
  OwnerOptions owner;
  std::string script;
  std::string renames;
  std::string rules;
  bool upgrade = false;
  bool force = false;
  bool dryRun = false;
};

void declare(CommandLine& options, Arguments& arguments) {
  options.optionalArgument("OLD", "As -t. It may be left out: a lone argument is NEW", arguments.first);
  options.optionalArgument("NEW", "The new structure: a root file, a schema or a TI file; by default the file of -o",
                           arguments.second);
  arguments.live.declareTarget(options);
  options.option({"-t,--ti-file", "FILE", "The old structure, which the target must have; by default the catalog's"},
                 arguments.old);
  options.option({"-o,--new-ti-file", "FILE", "The new TI file to write"}, arguments.newTiFile);
  options.option({"-r,--reserved-words", "FILE", "More reserved words, for new names; by default a TI file's"},
                 arguments.reservedWords);
  arguments.owner.declare(options);
  options.option({"-x,--script", "FILE", "Write a script instead of acting; its other files go beside it"},
                 arguments.script);
  options.option({"--rename", "OLD=NEW,...", "Items and sets that have only changed their names"}, arguments.renames);
  options.option({"--rules", "FILE", "Rules to take the place of the stored ones"}, arguments.rules);
  options.flag("--upgrade", "Convert to catalog format 2, in place of a new structure", arguments.upgrade);
  options.flag("--force", "Go on even if data is cut or dropped", arguments.force);
  options.flag("--dry-run", "Report the changes and the rows at stake, and write nothing", arguments.dryRun);
}

ChangeRequest requestOf(Arguments arguments, Findings& findings) {
  if (arguments.second.empty()) std::swap(arguments.first, arguments.second);
  if (!arguments.first.empty() && !arguments.old.empty()) throw usageError("give OLD or -t, not both");
  if (arguments.second.empty() && !isTiFile(arguments.newTiFile))
    throw usageError("name the new structure: a root file, a schema or a TI file; see --help");
  ChangeRequest request{readStructureFile(arguments.second.empty() ? arguments.newTiFile : arguments.second, findings)};
  request.reservedWords = request.next.contents.reservedWords;
  if (const std::string old = arguments.first + arguments.old; !old.empty()) {
    const TiFile& contents = request.old.emplace(readStructureFile(old, findings)).contents;
    if (request.reservedWords == ReservedWords()) request.reservedWords = contents.reservedWords;
  }
  if (!arguments.reservedWords.empty()) request.reservedWords = readReservedWordFile(arguments.reservedWords);
  if (!arguments.rules.empty()) request.rules = readRulesFile(arguments.rules);
  request.renames = arguments.renames;
  request.tiFile = arguments.newTiFile;
  request.force = arguments.force;
  return request;
}

// The new structure's own name chooses only among several databases.
OpenMigration openFor(const ChangeRequest& request, const LiveOptions& live) {
  try {
    return live.open();
  } catch (const Error& error) {
    if (error.code() != ExitCode::Usage) throw;
    return live.open(request.next.contents.database);
  }
}

// A file that cannot be written should show before the change, and not after it.
void checkOutputs(const Arguments& arguments, const ChangeRequest& request, const Target& target) {
  for (const std::string& output : {arguments.newTiFile, arguments.script}) {
    if (output.empty()) continue;
    if (const std::optional<FilePath> file = target.file()) refuseToOverwrite(*file, output);
    if (!isTiFile(request.next.path)) refuseToOverwriteDatabase(request.next.path, request.next.contents.model, output);
  }
  if (!arguments.script.empty()) refuseToOverwrite(request.next.path, arguments.script);
  if (arguments.newTiFile.empty() || arguments.dryRun) return;
  requireRoomForTiFile(arguments.newTiFile);
  const OutputFile trial(arguments.newTiFile, FileMode::Private);
}

void warnOfWhatStays(const ChangeRequest& request, const StoredCatalog& catalog, Findings& findings) {
  const Model& next = request.next.contents.model;
  const std::string file = request.next.path.string();
  if (!next.hasSecurity && catalog.model.hasSecurity) {
    findings.add({kSecurityKept,
                  {},
                  fmt::format("{} came without its labels, so the passwords and class lists stay, and what is new "
                              "has no lists",
                              file)});
  }
  if (next.name != catalog.model.name) {
    findings.add({kOtherName,
                  {},
                  fmt::format("{} describes {}, but the database stays {}", file, next.name, catalog.plan.database)});
  }
}

void writeNewTiFile(const ChangeRequest& request, RestructureReport& report) {
  TiFile file{DatabaseName::parse(report.database), report.model, request.reservedWords};
  const Model& next = request.next.contents.model;
  file.model.passwords = !next.hasSecurity && request.old ? request.old->contents.model.passwords : next.passwords;
  writeTiFile(request.tiFile, file);
  report.files.push_back(request.tiFile);
}

ScriptOptions scriptOptionsOf(const Arguments& arguments) {
  return {.logon = arguments.live.logon, .target = arguments.live.target, .output = arguments.script};
}

ExitCode upgrade(Program& program, const Arguments& arguments) {
  if (!(arguments.first + arguments.second + arguments.old + arguments.newTiFile + arguments.renames + arguments.rules)
           .empty())
    throw usageError("--upgrade changes no structure; leave out NEW, -t, -o, --rename and --rules, or run twice");
  const OpenMigration migration = arguments.live.open();
  const Target& target = *migration.target;
  if (const std::optional<FilePath> file = target.file(); file && !arguments.script.empty())
    refuseToOverwrite(*file, arguments.script);

  Progress progress(stderr);
  const Job job{program.findings(), progress, defaultJobs()};
  const UpgradeReport report = arguments.dryRun ? dryRunUpgrade(target, migration.catalog, job)
                               : arguments.script.empty()
                                   ? applyUpgrade(target, migration.catalog, job)
                                   : scriptUpgrade(target, migration.catalog, scriptOptionsOf(arguments), job);
  if (!arguments.dryRun && arguments.script.empty()) target.session()->foldLog(program.findings());
  program.addResult(report.json(), report.text());
  return ExitCode::Done;
}

ExitCode run(Program& program, const Arguments& arguments) {
  if (arguments.dryRun && !arguments.script.empty()) throw usageError("give --dry-run or -x, not both");
  if (arguments.upgrade) return upgrade(program, arguments);
  ChangeRequest request = requestOf(arguments, program.findings());
  const OpenMigration migration = openFor(request, arguments.live);
  if (migration.reference && !request.old) request.old = {migration.referencePath, *migration.reference};
  const Target& target = *migration.target;
  const StoredCatalog& catalog = migration.catalog;
  checkOutputs(arguments, request, target);
  warnOfWhatStays(request, catalog, program.findings());

  Progress progress(stderr);
  const Job job{program.findings(), progress, defaultJobs()};
  const ScriptOptions script = scriptOptionsOf(arguments);
  RestructureReport report = arguments.dryRun           ? dryRunChange(target, catalog, request, job)
                             : arguments.script.empty() ? applyChange(target, catalog, request, job)
                                                        : scriptChange(target, catalog, request, script, job);
  if (!arguments.dryRun && !request.tiFile.empty()) writeNewTiFile(request, report);
  // With nothing to change, it may be the repeat of a run that was killed after its commit.
  if (!arguments.dryRun && arguments.script.empty()) target.session()->foldLog(program.findings());
  if (program.wantsJson()) {
    program.addReport(report.json());
  } else {
    program.addText(report.text());
  }
  return ExitCode::Done;
}

}  // namespace
}  // namespace tf

int main(int argc, char** argv) {
  tf::Program program({"tisqlchg", "Gives a migration a new structure, in one transaction, and keeps its data.",
                       "sed 's/X80;/X100;/' samples/music/MUSIC.schema > new.schema\n"
                       "tisqlchg new.schema --target music.db -o music.ti"},
                      argc, argv);
  tf::Arguments arguments;
  tf::declare(program.options(), arguments);
  program.offerJson();
  return program.run([&] { return tf::run(program, arguments); });
}
