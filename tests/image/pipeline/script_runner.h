// Drives the step-by-step programs and their scripts against a live engine, in a folder with an awkward name.
#pragma once

#include "support/assertions.h"

namespace tf::test {

using Words = std::vector<std::string>;

class ScriptTest : public testing::TestWithParam<Engine> {
 protected:
  ScriptTest();

  // A program's name, or a script's with "./" ahead of it.
  [[nodiscard]] Outcome step(Words arguments) const;
  // Writes the schema, the data and every script. `task` is -t1 or -t2. Throws if a program fails.
  void generate(const FilePath& root, const std::string& task = "-t2", const Words& options = {"-c", "-recnum"});
  // Runs the build script and then the load script.
  [[nodiscard]] testing::AssertionResult buildAndLoad() const;
  [[nodiscard]] std::string state() const { return target.text("SELECT STATE FROM OT_DATABASE"); }

  TestDatabase target{GetParam()};
  TempFolder folder;
  FilePath work = folder / "it's \"a\" \\ $(folder) *\n;";
};

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a type's name.
#define SCRIPTS_ON(Suite, ...) \
  INSTANTIATE_TEST_SUITE_P(On, Suite, testing::Values(__VA_ARGS__), testing::PrintToStringParamName())
// NOLINTEND(bugprone-macro-parentheses)

std::string dialectOf(Engine engine);

}  // namespace tf::test
