// Runs programs as a user would.
#pragma once

#include <sys/types.h>

#include <iosfwd>
#include <map>
#include <string>
#include <vector>

#include "support/places.h"

namespace tf::test {

struct Command {
  std::vector<std::string> arguments;
  // Added to an environment from which every PG*, MYSQL* and OT_* variable has been removed.
  std::map<std::string, std::string> environment;
  FilePath folder;
  std::string input;
  // Database servers refuse to run as root.
  bool dropRoot = false;
};

struct Outcome {
  // 128 and up for a signal.
  int status = 0;
  std::string out;
  std::string err;
};
std::ostream& operator<<(std::ostream& stream, const Outcome& outcome);

// It dies with this object, and with the test process.
class Process {
 public:
  explicit Process(const Command& command);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  void signal(int number) const;
  void waitUntilStopped() const;
  Outcome wait();
  [[nodiscard]] std::string errorsSoFar() const { return readFile(streams_ / "err"); }

 private:
  TempFolder streams_;
  pid_t pid_;
};

Outcome run(const Command& command);
// The first argument names one of the product's programs.
Outcome runProgram(std::vector<std::string> arguments, const FilePath& folder = {});
// Throws unless the command exits with 0. Returns its output.
std::string mustRun(const Command& command);

// Lets a process that has dropped root write in the folder.
void giveToUnprivilegedUser(const FilePath& folder);

}  // namespace tf::test
