// A report's findings in a form that a test can compare whole.
#pragma once

#include "core/base/json.h"
#include "core/base/text.h"
#include "support/assertions.h"

namespace tf::test {

// "exit 1: no-master PETS 4 p1; ...", leaving out notes.
inline std::string findingsOf(const Outcome& outcome) {
  std::vector<std::string> lines;
  const Json report = Json::parse(outcome.out, "the report");
  for (const Json& finding : report["findings"].elements()) {
    if (finding["severity"].text() == "note") continue;
    std::string& line = lines.emplace_back(finding["code"].text());
    if (finding.has("set")) line += " " + finding["set"].text();
    if (finding.has("record")) line += fmt::format(" {}", finding["record"].integer<std::int64_t>());
    if (finding.has("path")) line += fmt::format(" p{}", finding["path"].integer<int>());
    if (finding.has("column")) line += " " + finding["column"].text();
  }
  return fmt::format("exit {}: {}", outcome.status, join(lines, "; "));
}

}  // namespace tf::test
