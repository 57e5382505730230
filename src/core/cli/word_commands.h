// The command loop of the manual's interactive utilities.
#pragma once

#include <array>
#include <functional>
#include <string>
#include <vector>

#include "core/cli/program.h"

namespace tf {

using CommandWords = std::vector<std::string>;

class WordCommands {
 public:
  // Lets one command follow the options. It must outlive the parsing.
  void declare(CommandLine& commandLine, std::string_view help);

  [[nodiscard]] CommandWords given() const;
  // Answers `command`, or if that is empty each line of standard input up to EXIT. The first word comes in upper case.
  // An error ends the run, unless the input is a terminal.
  static void serve(const CommandWords& command, std::string_view prompt,
                    const std::function<std::string(const CommandWords&)>& answer);

 private:
  std::array<std::string, 3> words_;
};

}  // namespace tf
