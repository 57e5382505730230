#include "core/base/text.h"
#include "core/cli/program.h"
#include "core/scripts/generators.h"
#include "core/scripts/script_set.h"
#include "image/housekeeping/copy_and_purge.h"

namespace tf {
namespace {

struct Arguments {
  LiveOptions live;
  OwnerOptions owner;
  std::string newName;
  std::string newTiFile;
  std::string reservedWords;
  std::string destination;
  std::string rolePrefix;
  std::string script;
  bool replace = false;
};

void declare(CommandLine& options, Arguments& arguments) {
  arguments.live.declare(options);
  options.option({"-n,--new-name", "DB.GROUP.ACCT", "The copy's name; with --to, by default the original's"},
                 arguments.newName);
  options.option({"-o,--output", "FILE", "The copy's TI file, which takes its passwords from -t"}, arguments.newTiFile);
  options.option({"-r,--reserved-words", "FILE", "Reserved words for the copy's TI file"}, arguments.reservedWords);
  options.option({"--to", "TARGET", "Where the copy goes; by default the same server database, or NEW_NAME.db nearby"},
                 arguments.destination);
  options.option({"--role-prefix", "TEXT", "Put this ahead of each role's name; by default the original's prefix"},
                 arguments.rolePrefix);
  options.flag("--replace", "Replace a database that has the copy's place", arguments.replace);
  options.option({"-x,--script", "WORD", "Write OTCopyDB_WORD.EXECUTE, .SQL and .CLASS, and copy nothing yet"},
                 arguments.script);
  arguments.owner.declare(options);
}

CopyOptions optionsFor(const Arguments& arguments, const OpenMigration& original, Findings& findings) {
  CopyOptions options{
      .name = DatabaseName::parse(arguments.newName.empty() ? original.catalog.plan.database : arguments.newName),
      .ifPresent = arguments.replace ? IfPresent::Replace : IfPresent::Refuse,
      .rolePrefix = arguments.rolePrefix,
      .passwords = passwordsOf(original, findings)};
  if (!arguments.destination.empty())
    options.destination = makeTarget(withLogon(arguments.destination, Logon::parse(arguments.live.logon)));
  return options;
}

void report(Program& program, const Arguments& arguments, const Plan& original, const Outline& copy) {
  if (program.wantsJson()) {
    Json json = Json::object({{"original", original.database},
                              {"database", copy.database},
                              {"target", copy.target},
                              {"tables", copy.tables},
                              {"roles", Json::arrayOf(copy.roles)},
                              {"verdict", "copied"},
                              {"exit_code", raw(ExitCode::Done)}});
    if (!copy.schema.empty()) json.set("schema", copy.schema);
    if (!arguments.newTiFile.empty()) json.set("ti_file", arguments.newTiFile);
    return program.addReport(json);
  }
  program.addText(fmt::format("Copied {} as {} in {}{}: {}, {}.\n", original.database, copy.database, copy.target,
                              copy.schema.empty() ? "" : ", schema " + copy.schema, counted(copy.tables, "table"),
                              counted(copy.roles.size(), "role")));
  if (!arguments.newTiFile.empty()) reportFiles(program, {arguments.newTiFile});
}

ExitCode run(Program& program, const Arguments& arguments) {
  if (arguments.newName.empty() && arguments.destination.empty()) throw usageError("give -n, --to or both; see --help");
  const OpenMigration original = arguments.live.open();
  Progress progress(stderr);
  const Job job{program.findings(), progress, Jobs{1}};
  const CopyOptions options = optionsFor(arguments, original, job.findings);
  const std::unique_ptr<Operation> copy = planCopy(*original.target, original.catalog.schema, options, job);
  std::optional<CopiedTiFile> tiFile;
  if (!arguments.newTiFile.empty()) {
    if (resolvedPath(arguments.newTiFile) == resolvedPath(copy->outline().target))
      throw usageError("{} is the copy itself; give -o another file", arguments.newTiFile);
    tiFile.emplace(original, options, arguments.newTiFile, arguments.reservedWords, job.findings);
  }

  if (!arguments.script.empty()) {
    std::vector<std::string> files =
        writeScripts(*copy, original.target->dialect(), arguments.live, "OTCopyDB", arguments.script);
    if (tiFile) tiFile->commit();
    if (tiFile) files.push_back(arguments.newTiFile);
    reportFiles(program, files);
    return ExitCode::Done;
  }
  adviseOnInterruption("a copy is made whole or not at all; run it again");
  copy->run();
  if (tiFile) tiFile->commit();
  report(program, arguments, original.catalog.plan, copy->outline());
  return ExitCode::Done;
}

}  // namespace
}  // namespace tf

int main(int argc, char** argv) {
  tf::Program program({"otdbcopy", "Copies a migrated database under a new name, with its security and TI file.",
                       "tiload -d samples/music/MUSIC -t music.ti\n"
                       "otdbcopy --target music.db -t music.ti -n MUSIC.TEST -o test.ti"},
                      argc, argv);
  tf::Arguments arguments;
  tf::declare(program.options(), arguments);
  program.offerJson();
  return program.run([&] { return tf::run(program, arguments); });
}
