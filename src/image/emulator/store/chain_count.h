// Counting a chain, at a cost that does not grow with it where the catalog stores counts.
#pragma once

#include "image/emulator/store/sql_base.h"

namespace tf {

// A SQL expression for how many of the table's rows have `key`, such as "$1", on that path. Making it may
// take a query, so keep it.
std::string chainCountSql(const SqlBase& base, const Table& table, PathNumber path, std::string_view key);

}  // namespace tf
