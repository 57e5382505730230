// Checks that many tests share. Each says all there is to know when it fails.
#pragma once

#include <gtest/gtest.h>

#include <functional>

#include "core/base/error.h"
#include "support/expected_rows.h"
#include "support/process.h"

namespace tf::test {

using Phrases = std::initializer_list<std::string_view>;

testing::AssertionResult contains(std::string_view text, Phrases phrases);
testing::AssertionResult lacks(std::string_view text, Phrases phrases);
// The phrases must be on standard error.
testing::AssertionResult exits(const Outcome& outcome, int status, Phrases phrases = {});
testing::AssertionResult throws(const std::function<void()>& action, ExitCode code, Phrases phrases);
testing::AssertionResult sameRows(const QueryResult& found, const ExpectedSet& expected);
// Every table of "music" or "depot", by plain SQL.
testing::AssertionResult holdsFixture(const TestDatabase& database, std::string_view fixture);

// A test that runs once on each live engine, with an empty target.
class EngineTest : public testing::TestWithParam<Engine> {
 protected:
  [[nodiscard]] Outcome migrate(const FilePath& root, const std::vector<std::string>& options = {}) const;
  [[nodiscard]] Outcome exportRaw(const std::string& set) const;

  TestDatabase target{GetParam()};
  TempFolder folder;
};

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a type's name.
#define ON_BOTH_ENGINES(Suite)                                                             \
  using Suite = EngineTest;                                                                \
  INSTANTIATE_TEST_SUITE_P(On, Suite, testing::Values(Engine::Sqlite, Engine::Postgresql), \
                           testing::PrintToStringParamName())
// NOLINTEND(bugprone-macro-parentheses)

}  // namespace tf::test
