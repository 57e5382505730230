// Runs a program with a fault at a chosen moment.
#pragma once

#include "support/assertions.h"

namespace tf::test {

class FaultTest : public EngineTest {
 protected:
  using Options = std::vector<std::string>;

  // The first argument names one of the product's programs.
  static Command withFault(Options arguments, std::string_view fault, long at) {
    arguments.at(0) = programPath(arguments.at(0));
    return {arguments,
            {{"LD_PRELOAD", FAULT_SHIM},
             {"FAULT", std::string(fault)},
             {"FAULT_AT", std::to_string(at)},
             {"ASAN_OPTIONS", "verify_asan_link_order=0"}}};
  }

  // Of otmigrate. One thread makes its calls in the same order on every run.
  [[nodiscard]] Command faulty(const FilePath& root, std::string_view fault, long at,
                               const Options& options = {}) const {
    Options arguments{"otmigrate", root, target.address(), "--jobs=1"};
    arguments.insert(arguments.end(), options.begin(), options.end());
    return withFault(arguments, fault, at);
  }

  // Of a whole run with no fault, which they make.
  static long callsOf(const Command& command) {
    const std::string errors = run(command).err;
    return std::stol(errors.substr(errors.find("calls=") + 6));
  }
  [[nodiscard]] long callsOf(const FilePath& root, const Options& options = {}) const {
    return callsOf(faulty(root, "", 0, options));
  }

  // Sound in its structure, its indexes and every entry.
  [[nodiscard]] testing::AssertionResult holds(const FilePath& root, const std::string& name = "") const {
    if (GetParam() == Engine::Sqlite && target.text("PRAGMA integrity_check") != "ok")
      return testing::AssertionFailure() << target.text("PRAGMA integrity_check");
    return exits(runProgram({"otintegrity", "--strict", "--source", root, "--target", target.address(), "-d",
                             name.empty() ? root.filename().string() : name}),
                 0);
  }
};

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a type's name.
#define FAULTS_ON(Suite, ...) \
  using Suite = FaultTest;    \
  INSTANTIATE_TEST_SUITE_P(On, Suite, testing::Values(__VA_ARGS__), testing::PrintToStringParamName())
// NOLINTEND(bugprone-macro-parentheses)

}  // namespace tf::test
