// A fixture's expected.json, which a program that shares no code with the product wrote.
#pragma once

#include "support/test_database.h"

namespace tf::test {

struct ExpectedSet {
  std::string set;
  std::string table;
  bool automatic = false;
  // The data columns, the chain places and the sequence number, in the form of a query's result.
  QueryResult contents;
  // Back to back.
  std::string entries;
};

// For "music" or "depot".
std::vector<ExpectedSet> expectedSets(std::string_view fixture);

}  // namespace tf::test
