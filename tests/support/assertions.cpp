#include "support/assertions.h"

#include "core/base/numbers.h"
#include "core/base/text.h"

namespace tf::test {

using testing::AssertionFailure;
using testing::AssertionResult;
using testing::AssertionSuccess;

AssertionResult contains(std::string_view text, Phrases phrases) {
  for (const std::string_view phrase : phrases) {
    if (text.find(phrase) == std::string_view::npos)
      return AssertionFailure() << '"' << phrase << "\" is not in:\n" << text;
  }
  return AssertionSuccess();
}

AssertionResult lacks(std::string_view text, Phrases phrases) {
  for (const std::string_view phrase : phrases) {
    if (contains(text, {phrase})) return AssertionFailure() << '"' << phrase << "\" is in:\n" << text.substr(0, 4000);
  }
  return AssertionSuccess();
}

AssertionResult exits(const Outcome& outcome, int status, Phrases phrases) {
  if (outcome.status != status) return AssertionFailure() << "expected exit " << status << ", but got " << outcome;
  return contains(outcome.err, phrases);
}

AssertionResult throws(const std::function<void()>& action, ExitCode code, Phrases phrases) {
  try {
    action();
  } catch (const Error& error) {
    if (error.code() != code) return AssertionFailure() << "exit code " << raw(error.code()) << ": " << error.what();
    return contains(error.what(), phrases);
  }
  return AssertionFailure() << "nothing was thrown";
}

AssertionResult sameRows(const QueryResult& found, const ExpectedSet& expected) {
  const auto describe = [](const QueryResult& result) {
    std::string text = join(result.columns, "|") + "\n";
    for (const TextRow& row : result.rows) text += join(row, "|") + "\n";
    return text;
  };
  if (found.columns == expected.contents.columns && found.rows == expected.contents.rows) return AssertionSuccess();
  return AssertionFailure() << expected.table << " has\n"
                            << describe(found) << "and not\n"
                            << describe(expected.contents);
}

AssertionResult holdsFixture(const TestDatabase& database, std::string_view fixture) {
  for (const ExpectedSet& set : expectedSets(fixture)) {
    AssertionResult same = sameRows(database.query("SELECT * FROM " + set.table + " ORDER BY IMAXSOFT13_SEQ_NO"), set);
    if (!same) return same;
  }
  return AssertionSuccess();
}

Outcome EngineTest::migrate(const FilePath& root, const std::vector<std::string>& options) const {
  std::vector<std::string> arguments{"otmigrate", root, target.address()};
  arguments.insert(arguments.end(), options.begin(), options.end());
  return runProgram(arguments);
}

Outcome EngineTest::exportRaw(const std::string& set) const {
  return runProgram({"otexport", target.address(), "--set", set, "--format", "raw"});
}

}  // namespace tf::test
