// Reads a data file as SQL*Loader's documentation says its control file directs. It uses none of the product's code.
#pragma once

#include "support/test_database.h"

namespace tf::test {

struct OracleLoad {
  // With its owner.
  std::string table;
  std::size_t recordBytes = 0;
  // In the control file's order. Text is as Oracle would hold it, so a blank item is one blank.
  QueryResult contents;
};

// Throws at any clause that it does not know, and at any record that Oracle would reject.
OracleLoad decodeOracleLoad(const FilePath& controlFile, const FilePath& dataFolder);

}  // namespace tf::test
