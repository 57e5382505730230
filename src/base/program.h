// What every program does around its own work: options, messages, results and the exit code.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "base/command_line.h"
#include "base/error.h"
#include "base/findings.h"
#include "base/json.h"

namespace tf {

class Program {
 public:
  Program(const ProgramInfo& info, int argc, char** argv);

  CommandLine& options() { return options_; }
  // Adds --json. With it, a failure is also reported as JSON on standard output.
  void offerJson();
  [[nodiscard]] bool wantsJson() const { return json_; }
  // These are printed on standard error when the work ends, however it ends.
  Findings& findings() { return findings_; }

  // Parses the options, does the work, prints the findings and then the results. Returns the exit status.
  int run(const std::function<ExitCode()>& work);

  void addText(std::string_view text) { results_ += text; }
  // Adds the report's version and the findings.
  void addReport(const Json& report) { addText(reportText(report)); }
  // The same, for a report that goes to a file.
  [[nodiscard]] std::string reportText(const Json& report) const;

 private:
  ExitCode attempt(const std::function<ExitCode()>& work);
  void say(std::string_view message) const;
  [[nodiscard]] std::string masked(std::string_view message) const;

  std::string name_;
  std::vector<std::string> arguments_;
  CommandLine options_;
  Findings findings_;
  std::string results_;
  std::string failure_;
  bool json_ = false;
};

}  // namespace tf
