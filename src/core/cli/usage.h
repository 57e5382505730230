// A program's option table as plain data, and the documents that the build makes from it.
#pragma once

#include <string>
#include <vector>

namespace tf {

struct Usage {
  struct Argument {
    std::string name;
    std::string help;
    bool required = false;
  };
  struct Option {
    // With their dashes, the long name last.
    std::vector<std::string> names;
    // Empty for a flag.
    std::string valueName;
    std::string help;
    // The values that a choice takes.
    std::vector<std::string> words;
    bool required = false;
  };

  std::string program;
  // Its first sentence stands alone.
  std::string summary;
  std::string example;
  std::vector<Argument> arguments;
  std::vector<Option> options;
  // The programs that its first argument can name.
  std::vector<std::string> commands;
};

// A page for section 1, in the man macros.
std::string manPage(const Usage& usage);
// A script for bash to source. It does not need the bash-completion package.
std::string bashCompletion(const Usage& usage);

}  // namespace tf
