#include "support/process.h"

#include <fcntl.h>
#include <grp.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include <csignal>
#include <ostream>
#include <utility>

#include "core/base/error.h"

namespace tf::test {
namespace {

constexpr uid_t kNobody = 65534;

std::vector<std::string> environmentFor(const Command& command) {
  std::vector<std::string> variables;
  for (const auto& [name, value] : command.environment) variables.push_back(fmt::format("{}={}", name, value));
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string variable = *entry;
    const bool aimsElsewhere =
        variable.starts_with("PG") || variable.starts_with("MYSQL") || variable.starts_with("OT_");
    if (!aimsElsewhere && !command.environment.contains(variable.substr(0, variable.find('=')))) {
      variables.push_back(variable);
    }
  }
  return variables;
}

std::vector<char*> pointersTo(std::vector<std::string>& strings) {
  std::vector<char*> pointers(strings.size() + 1);
  for (std::size_t i = 0; i < strings.size(); ++i) pointers[i] = strings[i].data();
  return pointers;
}

bool becomeUnprivileged() {
  return ::geteuid() != 0 || (::setgroups(0, nullptr) == 0 && ::setgid(kNobody) == 0 && ::setuid(kNobody) == 0);
}

pid_t start(const Command& command, const TempFolder& streams) {
  writeFile(streams / "in", command.input);
  const Descriptor in(::open((streams / "in").c_str(), O_RDONLY | O_CLOEXEC));
  const Descriptor out(::open((streams / "out").c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600));
  const Descriptor err(::open((streams / "err").c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600));
  std::vector<std::string> arguments = command.arguments;
  std::vector<std::string> variables = environmentFor(command);
  const std::vector<char*> argv = pointersTo(arguments);
  const std::vector<char*> envp = pointersTo(variables);
  const pid_t pid = ::fork();
  if (pid < 0) throw outputError("cannot start {}: {}", arguments[0], systemCause());
  if (pid > 0) return pid;
  ::dup2(in.get(), STDIN_FILENO);
  ::dup2(out.get(), STDOUT_FILENO);
  ::dup2(err.get(), STDERR_FILENO);
  if ((command.folder.empty() || ::chdir(command.folder.c_str()) == 0) && (!command.dropRoot || becomeUnprivileged())) {
    ::prctl(PR_SET_PDEATHSIG, SIGKILL);
    ::execvpe(argv[0], argv.data(), envp.data());
  }
  std::perror(argv[0]);
  ::_exit(127);
}

}  // namespace

std::ostream& operator<<(std::ostream& stream, const Outcome& outcome) {
  return stream << "exit " << outcome.status << "\n" << outcome.out.substr(0, 4000) << outcome.err.substr(0, 4000);
}

Process::Process(const Command& command) : pid_(start(command, streams_)) {}

Process::~Process() {
  signal(SIGKILL);
  if (pid_ > 0) ::waitpid(pid_, nullptr, 0);
}

void Process::signal(int number) const {
  if (pid_ > 0) ::kill(pid_, number);
}

void Process::waitUntilStopped() const {
  siginfo_t state{};
  ::waitid(P_PID, pid_, &state, WSTOPPED | WEXITED | WNOWAIT);
}

Outcome Process::wait() {
  int status = 0;
  ::waitpid(std::exchange(pid_, 0), &status, 0);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), readFile(streams_ / "out"), errorsSoFar()};
}

Outcome run(const Command& command) { return Process(command).wait(); }

Outcome runProgram(std::vector<std::string> arguments, const FilePath& folder) {
  arguments[0] = programPath(arguments[0]);
  return run({.arguments = std::move(arguments), .folder = folder});
}

std::string mustRun(const Command& command) {
  const Outcome outcome = run(command);
  if (outcome.status != 0) {
    throw outputError("{} exited with {}: {}{}", command.arguments[0], outcome.status, outcome.out, outcome.err);
  }
  return outcome.out;
}

void giveToUnprivilegedUser(const FilePath& folder) {
  if (::geteuid() == 0 && ::chown(folder.c_str(), kNobody, kNobody) != 0) {
    throw outputError("cannot give away {}: {}", folder.string(), systemCause());
  }
}

}  // namespace tf::test
