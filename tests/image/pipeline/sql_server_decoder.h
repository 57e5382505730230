// Reads a bcp data file as Microsoft's documentation describes it, with none of the product's code.
#pragma once

#include "support/test_database.h"

namespace tf::test {

// Text comes back as UTF-8, and numbers as the file spells them. Throws if the two files do not agree.
QueryResult decodeBcpFile(const FilePath& formatFile, const FilePath& dataFile);

}  // namespace tf::test
