// Commands and the output that is shown for them, run as a reader would run them. docs/architecture.md has the rules.
#pragma once

#include <gtest/gtest.h>

#include "docs/pages.h"

namespace tf::test {

struct Step {
  std::string command;
  std::string shown;
};
using Transcript = std::vector<Step>;

// The lines of a page's code blocks that begin with "$ ", each with the lines below it.
Transcript transcriptOf(std::string_view page);

// Runs the steps in one shell, in a scratch copy of the project. A failure gives the first step that went otherwise.
testing::AssertionResult runsAsShown(const Transcript& steps);

}  // namespace tf::test
