// A shell script and the files that it runs, written together or not at all.
#pragma once

#include <string>
#include <vector>

#include "core/base/json.h"
#include "core/base/output_file.h"
#include "core/cli/command_line.h"
#include "core/dialects/script_check.h"
#include "core/scripts/script_plan.h"
#include "core/target/logon.h"

namespace tf {

// The options that otgendb, otgenload and tigensec share.
struct ScriptOptions {
  std::string database;
  std::string logon;
  std::string target;
  std::string dialect;
  std::string output;

  void declare(CommandLine& commandLine);
  // --target, or else OT_TARGET.
  [[nodiscard]] std::string targetAddress() const;
  [[nodiscard]] FilePath folder() const { return FilePath(output).parent_path(); }
  // Throws a usage error if -d, -b or the target does not suit the plan. `name` is the name that -d stands for.
  void requireAgreement(const ScriptPlan& script, const std::string& name) const;
};

class ScriptSet {
 public:
  // The files are named STEM.EXECUTE, STEM.DROP and so on, unless -x names the first.
  ScriptSet(const ScriptOptions& options, const ScriptPlan& script, std::string_view defaultStem);

  // For when -u is not given.
  void setDefaultLogon(const Logon& logon);

  void add(std::string_view suffix, std::string contents, FileMode mode = FileMode::Shared);
  void addNamed(std::string_view name, std::string contents, FileMode mode = FileMode::Shared);
  // `body` may call run_sql, run_loader and locate, which prints the path of a file of this set.
  void addShellScript(std::string_view suffix, std::string_view purpose, std::string_view body);
  // A line that puts the path of this set's file in a shell variable, or stops if it is missing.
  [[nodiscard]] std::string locate(std::string_view variable, std::string_view suffix) const;

  // Returns the paths written.
  std::vector<std::string> write();

 private:
  struct File {
    std::string name;
    std::string contents;
    FileMode mode;
  };
  [[nodiscard]] std::string nameFor(std::string_view suffix) const;
  [[nodiscard]] bool hasLogon() const { return !logon_.user.empty() || !logon_.password.empty(); }

  const ScriptStyle& style_;
  FilePath folder_;
  std::string executeName_;
  std::string stem_;
  std::string target_;
  // Otherwise the target is only a default, which OT_TARGET overrides when the script runs.
  bool targetIsFixed_;
  Logon logon_;

  std::vector<File> files_;
};

// Prints the paths, or reports them as JSON.
class Program;
void reportFiles(Program& program, const std::vector<std::string>& paths);

// Adds the .CHECK file, and returns the shell lines that use it. They end the script if its argument is --check.
// `filesCommand`, if any, prints what is wrong with the input files, and then fails.
std::string addCheck(ScriptSet& files, const Dialect& dialect, const ScriptRun& run,
                     std::string_view filesCommand = "");

}  // namespace tf
