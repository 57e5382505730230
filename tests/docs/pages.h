// The documentation as the tests read it: pages, programs and their --help, all found by listing.
#pragma once

#include <string>
#include <vector>

#include "support/places.h"

namespace tf::test {

using Lines = std::vector<std::string>;

// The names in a folder, sorted.
Lines namesIn(const FilePath& folder);
// The README and docs/*.md, as paths from the top of the project.
Lines pageNames();
std::string pageText(const std::string& name);
Lines programNames();
const std::string& helpOf(const std::string& program);

struct Markdown {
  explicit Markdown(std::string_view text);

  // Indented or fenced, without the indent or the fence.
  std::vector<Lines> codeBlocks;
  // Everything else.
  std::string prose;
};

// The first group of each match.
Lines matchesIn(const std::string& text, const std::string& pattern);

}  // namespace tf::test
