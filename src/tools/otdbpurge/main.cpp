#include <cstdio>

#include "core/base/text.h"
#include "core/cli/program.h"
#include "core/scripts/script_set.h"
#include "image/housekeeping/copy_and_purge.h"

namespace tf {
namespace {

struct Arguments {
  LiveOptions live;
  std::string ownerPassword;
  std::string script;
  bool yes = false;
};

void declare(CommandLine& options, Arguments& arguments) {
  arguments.live.declareTarget(options);
  options.option({"-t,--ti-file", "FILE", "The database's TI file, which names it; the file stays"},
                 arguments.live.tiFile);
  options.option({"-p,--owner-password", "PASSWORD", "Accepted and unused: only Oracle's schemas have passwords"},
                 arguments.ownerPassword);
  options.option({"-x,--script", "WORD", "Write OTPurgeDB_WORD.EXECUTE and .SQL, and purge nothing yet"},
                 arguments.script);
  options.flag("-y,--yes", "Do not ask; needed unless the input is a terminal", arguments.yes);
}

// A TI file may have fewer parts of the name than the migration, or more.
std::optional<DatabaseName> nameToPurge(const LiveOptions& live) {
  std::optional<DatabaseName> given;
  if (!live.database.empty()) given = DatabaseName::parse(live.database);
  if (live.tiFile.empty()) return given;
  const DatabaseName described = readTiFile(inAnyLetterCase(live.tiFile)).database;
  if (!given) return described;
  const std::string one = given->text() + ".";
  const std::string other = described.text() + ".";
  if (one.starts_with(other) || other.starts_with(one)) return given;
  throw usageError("{} describes {}, not {}", live.tiFile, described.text(), given->text());
}

// "MUSIC from music.db: 5 tables, 0 roles"
std::string describe(const Outline& outline) {
  return fmt::format("{} from {}: {}, {}{}", outline.database.empty() ? "an unfinished run" : outline.database,
                     outline.target, counted(outline.tables, "table"), counted(outline.roles.size(), "role"),
                     outline.unfinishedCopy.empty() ? "" : ", the unfinished copy " + outline.unfinishedCopy);
}

void requireConsent(const std::string& subject) {
  if (::isatty(STDIN_FILENO) == 0) throw usageError("this would purge {}; add --yes to go ahead", subject);
  std::fputs(fmt::format("Purge {}? This cannot be undone. [y/N] ", printable(subject)).c_str(), stderr);
  std::string line;
  for (int c = std::getchar(); c != EOF && c != '\n'; c = std::getchar()) line += static_cast<char>(c);
  const std::string answer = lowerCase(trimmed(line));
  if (answer != "y" && answer != "yes") throw usageError("nothing was purged");
}

ExitCode run(Program& program, const Arguments& arguments) {
  const LiveOptions& live = arguments.live;
  const std::unique_ptr<Target> target = makeTarget(withLogon(live.address(), Logon::parse(live.logon)));
  const std::unique_ptr<Operation> purge = planPurge(*target, nameToPurge(live), program.findings());
  if (!arguments.script.empty()) {
    reportFiles(program, writeScripts(*purge, target->dialect(), live, "OTPurgeDB", arguments.script));
    return ExitCode::Done;
  }
  const Outline outline = purge->outline();
  if (!arguments.yes) requireConsent(describe(outline));
  purge->run();
  if (program.wantsJson()) {
    program.addReport(Json::object({{"database", outline.database},
                                    {"target", outline.target},
                                    {"tables", outline.tables},
                                    {"roles", Json::arrayOf(outline.roles)},
                                    {"kept_roles", Json::arrayOf(outline.keptRoles)},
                                    {"unfinished_copy", outline.unfinishedCopy},
                                    {"verdict", "purged"},
                                    {"exit_code", raw(ExitCode::Done)}}));
  } else {
    program.addText(fmt::format("Purged {}.\n", describe(outline)));
  }
  return ExitCode::Done;
}

}  // namespace
}  // namespace tf

int main(int argc, char** argv) {
  tf::Program program({"otdbpurge", "Removes a migrated database, with its roles and catalog rows and nothing else.",
                       "otdbcopy --target music.db -n MUSIC.TEST\n"
                       "otdbpurge -d MUSIC.TEST --target music_test.db --yes"},
                      argc, argv);
  tf::Arguments arguments;
  tf::declare(program.options(), arguments);
  program.offerJson();
  return program.run([&] { return tf::run(program, arguments); });
}
