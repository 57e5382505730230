#include "core/scripts/script_set.h"

#include <deque>

#include "core/base/text.h"
#include "core/cli/program.h"
#include "core/target/target.h"

namespace tf {
namespace {

constexpr std::string_view kExecute = ".EXECUTE";
constexpr std::string_view kLogon = ".LOGON";

// Scripts are often copied elsewhere without all their files, so the folder that they were written in counts too.
constexpr std::string_view kLocator = R"sh(here=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
# locate NAME [FOLDER...]: prints the path of the first file of that name.
locate() (
  name=$1
  shift
  for folder in "$@" "$here" "$PWD" "$written_in"; do
    if [ -f "$folder/$name" ]; then printf '%s\n' "$folder/$name" && exit; fi
  done
  printf '%s: cannot find %s\n' "$0" "$name" >&2
  exit 3
)
)sh";

// USER/PASSWORD@IDENTIFIER, as SQL*Plus takes it.
bool beginsWithLogon(std::string_view target) {
  const std::size_t at = target.find('@');
  return at != std::string_view::npos && target.find('/') < at && target.find("://") == std::string_view::npos;
}

}  // namespace

void ScriptOptions::declare(CommandLine& commandLine) {
  commandLine.option({"-d,--database", "DB.GROUP.ACCT", "The database's name"}, database);
  commandLine.option({"-u,--logon", "USER/PASSWORD", "The logon, its password as otencrypt prints it"}, logon);
  commandLine.option({"--target", "TARGET", "Where the scripts connect; by default $OT_TARGET"}, target);
  commandLine.option({"-b,--dialect", "NAME", "The dialect; by default the schema file's"}, dialect);
  commandLine.option({"-x,--script", "FILE", "The script to write; the other files go beside it"}, output);
}

std::string ScriptOptions::targetAddress() const { return givenOrUsualTarget(target); }

void ScriptOptions::requireAgreement(const ScriptPlan& script, const std::string& name) const {
  if (!namesAgree(script.plan.database, name))
    throw usageError("the schema is that of {}, not {}", script.plan.database, database);
  if (!dialect.empty() && &dialectNamed(dialect) != script.dialect) {
    throw usageError("the schema is for {}, not {}; give -b to otdrv", script.dialect->style().name,
                     upperCase(dialect));
  }
  const Dialect* engine = dialectOfAddress(targetAddress());
  if (engine != nullptr && engine != script.dialect) {
    throw usageError(
        "the schema is for {0}, but {1} is {2}; give -b {2} where the schema is made, or give another --target",
        script.dialect->style().name, withoutPassword(targetAddress()), engine->style().name);
  }
}

ScriptSet::ScriptSet(const ScriptOptions& options, const ScriptPlan& script, std::string_view defaultStem)
    : style_(script.dialect->style()),
      folder_(options.folder()),
      executeName_(FilePath(options.output).filename()),
      target_(options.targetAddress()),
      targetIsFixed_(!target_.empty()),
      logon_(Logon::parse(options.logon)) {
  if (executeName_.empty()) executeName_ = fmt::format("{}{}", defaultStem, kExecute);
  stem_ = executeName_.substr(0, executeName_.size() - (executeName_.ends_with(kExecute) ? kExecute.size() : 0));
  if (const Secret inUrl = takePassword(target_); !inUrl.empty()) logon_.password = inUrl;
  if (style_.targetIsFile) {
    if (target_.find("://") != std::string::npos)
      throw usageError("the target of {} is a file, not {}", style_.name, target_);
    target_ = resolvedPath(targetIsFixed_ ? FilePath(target_) : folder_ / (lowerCase(script.plan.schema) + ".db"));
  }
  if (style_.schemasAreUsers && beginsWithLogon(target_))
    throw usageError("a script would show the logon that is in its target; give only the part after the @, and use -u");
  if (!style_.hasUsers) logon_ = {};
  if (style_.foldsUserNames && logon_.user == upperCase(logon_.user)) logon_.user = lowerCase(logon_.user);
  if (!script.dialect->acceptsPassword(logon_.password))
    throw usageError("{} cannot take the password of -u", style_.name);
}

void ScriptSet::setDefaultLogon(const Logon& logon) {
  if (!hasLogon()) logon_ = logon;
}

std::string ScriptSet::nameFor(std::string_view suffix) const {
  return suffix == kExecute ? executeName_ : stem_ + std::string(suffix);
}

void ScriptSet::add(std::string_view suffix, std::string contents, FileMode mode) {
  addNamed(nameFor(suffix), std::move(contents), mode);
}

void ScriptSet::addNamed(std::string_view name, std::string contents, FileMode mode) {
  files_.push_back({std::string(name), std::move(contents), mode});
}

std::string ScriptSet::locate(std::string_view variable, std::string_view suffix) const {
  return fmt::format("{}=$(locate {})\n", variable, shellQuoted(nameFor(suffix)));
}

void ScriptSet::addShellScript(std::string_view suffix, std::string_view purpose, std::string_view body) {
  std::string script =
      fmt::format("#!/bin/sh\n# {}\n# It stops at the first error, and can be run again.\nset -eu\nwritten_in={}\n{}\n",
                  purpose, shellQuoted(resolvedPath(folder_ / stem_).parent_path().string()), kLocator);
  script +=
      fmt::format("{}OT_TARGET={}\n", targetIsFixed_ ? "" : "[ -n \"${OT_TARGET:-}\" ] || ", shellQuoted(target_));
  if (style_.hasUsers) script += "OT_USER=${OT_USER:-} OT_PASSWORD=${OT_PASSWORD:-}\n";
  if (hasLogon()) script += locate("logon_file", kLogon) + "# shellcheck source=/dev/null\n. \"$logon_file\"\n";
  add(suffix, fmt::format("{}\n{}\n{}", script, style_.shellFunctions, body), FileMode::Executable);
}

std::vector<std::string> ScriptSet::write() {
  if (hasLogon()) {
    const std::string user = logon_.user.empty() ? "" : fmt::format("OT_USER={}\n", shellQuoted(logon_.user));
    const std::string password =
        logon_.password.empty() ? "" : fmt::format("OT_PASSWORD={}\n", shellQuoted(logon_.password.reveal()));
    add(kLogon, user + password, FileMode::Private);
  }
  std::deque<OutputFile> outputs;
  std::vector<std::string> paths;
  for (const File& file : files_) {
    paths.push_back(folder_ / file.name);
    outputs.emplace_back(paths.back(), file.mode).write(file.contents);
  }
  for (OutputFile& output : outputs) output.commit();
  return paths;
}

void reportFiles(Program& program, const std::vector<std::string>& paths) {
  if (program.wantsJson()) {
    program.addReport(Json::object({{"files", Json::arrayOf(paths)}}));
  } else {
    for (const std::string& path : paths) program.addText(fmt::format("Wrote {}\n", path));
  }
}

}  // namespace tf
