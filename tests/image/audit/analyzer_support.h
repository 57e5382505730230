// Runs otanalyzer and finds things in its reports.
#pragma once

#include "core/base/json.h"
#include "core/base/text.h"
#include "support/assertions.h"

namespace tf::test {

inline Outcome analyzer(std::vector<std::string> options, const FilePath& folder = {}) {
  options.insert(options.begin(), "otanalyzer");
  return runProgram(options, folder);
}

inline Json analysisOf(std::vector<std::string> options, int status = 0) {
  options.emplace_back("--json");
  const Outcome outcome = analyzer(options);
  EXPECT_TRUE(exits(outcome, status));
  return Json::parse(outcome.out, "the report");
}

// Some members of every element, values between bars and elements between blanks: "LOG|6 ALBUMS|8".
inline std::string membersOf(const Json& array, const std::vector<std::string>& keys) {
  std::vector<std::string> rows;
  for (const Json& element : array.elements()) {
    std::vector<std::string> values;
    values.reserve(keys.size());
    for (const std::string& key : keys)
      values.push_back(element.has(key) ? replaceAll(element[key].dump(Json::Layout::CompactAscii), "\"", "") : "-");
    rows.push_back(join(values, "|"));
  }
  return join(rows, " ");
}

}  // namespace tf::test
