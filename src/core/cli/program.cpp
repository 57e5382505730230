#include "core/cli/program.h"

#include <csignal>
#include <cstdio>
#include <cstdlib>

#include "core/base/interruption.h"
#include "core/base/secret.h"
#include "core/base/text.h"

namespace tf {
namespace {

constexpr int kReportVersion = 1;

}  // namespace

Program::Program(const ProgramInfo& info, int argc, char** argv)
    : name_(info.name), arguments_(argv + (argc > 0 ? 1 : 0), argv + argc), options_(info) {}

void Program::offerJson() { options_.flag("--json", "Report as JSON", json_); }

void Program::offerStrict(std::string_view help) { options_.flag("--strict", help, strict_); }

void Program::offerJobs(std::string_view help) {
  options_.number({"--jobs", "N", help}, 1, raw(kMaxJobs), [this](unsigned jobs) { jobs_ = Jobs{jobs}; });
}

void Program::addResult(const Json& report, std::string_view text) {
  if (json_) {
    addReport(report);
  } else {
    addText(text);
  }
}

std::string Program::reportText(const Json& report) const {
  Json full = report;
  addFindingsTo(full, findings_);
  full.set("report_version", kReportVersion);
  return full.dump() + "\n";
}

int Program::run(const std::function<ExitCode()>& work) {
  // A file size limit should be a failed write with a message, not a silent death.
  std::signal(SIGXFSZ, SIG_IGN);
  watchForInterruption(name_);
  ExitCode code = attempt(work);
  for (const Finding& finding : findings_.listed()) say(describe(finding));
  if (findings_.unlisted() > 0) say(fmt::format("{} more findings are counted but not listed", findings_.unlisted()));
  if (!failure_.empty()) {
    say(failure_);
    if (json_) addReport(Json::object({{"verdict", "failed"}, {"exit_code", raw(code)}, {"error", masked(failure_)}}));
  }
  if (std::fwrite(results_.data(), 1, results_.size(), stdout) != results_.size() || std::fflush(stdout) != 0) {
    say(fmt::format("cannot write standard output: {}", systemCause()));
    code = ExitCode::OutputFailed;
  }
  return raw(code);
}

ExitCode Program::attempt(const std::function<ExitCode()>& work) {
  try {
    const std::optional<std::string> answer = options_.parse(arguments_);
    if (!answer) return work();
    addText(*answer);
    return ExitCode::Done;
  } catch (const Error& error) {
    failure_ = error.what();
    return error.code();
  } catch (const std::bad_alloc&) {
    failure_ = "out of memory";
  } catch (const std::exception& error) {
    failure_ = fmt::format("unexpected failure: {}", error.what());
  }
  return ExitCode::OutputFailed;
}

// A URL in the wrong place is quoted by whatever trips over it, so each one is masked here.
std::string Program::masked(std::string_view message) const {
  std::string text(message);
  for (const std::string& argument : arguments_) text = withoutPasswordOf(argument, std::move(text));
  const char* target = std::getenv("OT_TARGET");
  return target == nullptr ? text : withoutPasswordOf(target, std::move(text));
}

void Program::say(std::string_view message) const {
  const std::string text = masked(message);
  std::vector<std::string> lines;
  for (const std::string_view line : split(text, '\n')) lines.push_back(printable(line));
  std::fputs(fmt::format("{}: {}\n", name_, join(lines, "\n")).c_str(), stderr);
}

}  // namespace tf
