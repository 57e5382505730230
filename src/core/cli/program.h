// What every program does around its own work: options, messages, results and the exit code.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/error.h"
#include "core/base/findings.h"
#include "core/base/json.h"
#include "core/base/parallel.h"
#include "core/cli/command_line.h"

namespace tf {

class Program {
 public:
  Program(const ProgramInfo& info, int argc, char** argv);

  CommandLine& options() { return options_; }
  // Adds --json. With it, a failure is also reported as JSON on standard output.
  void offerJson();
  [[nodiscard]] bool wantsJson() const { return json_; }
  // Adds --strict, which exitCode() heeds.
  void offerStrict(std::string_view help = "Exit with 1 on any warning");
  [[nodiscard]] bool isStrict() const { return strict_; }
  // Adds --jobs.
  void offerJobs(std::string_view help = "How many threads and connections to use");
  [[nodiscard]] Jobs jobs() const { return jobs_; }
  // These are printed on standard error when the work ends, however it ends.
  Findings& findings() { return findings_; }
  // What the findings so far come to.
  [[nodiscard]] ExitCode exitCode() const { return findings_.exitCode(strict_); }

  // Parses the options, does the work, prints the findings and then the results. Returns the exit status.
  int run(const std::function<ExitCode()>& work);

  void addText(std::string_view text) { results_ += text; }
  // Adds the report's version and the findings.
  void addReport(const Json& report) { addText(reportText(report)); }
  // The same, for a report that goes to a file.
  [[nodiscard]] std::string reportText(const Json& report) const;
  // Adds the report with --json, and otherwise the text.
  void addResult(const Json& report, std::string_view text);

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
  bool strict_ = false;
  Jobs jobs_ = defaultJobs();
};

}  // namespace tf
