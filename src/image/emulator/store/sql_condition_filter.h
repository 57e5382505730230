// As much of a test as every engine answers alike, in SQL, so that the engine can use its indexes and send fewer rows.
#pragma once

#include "image/emulator/store/sql_condition_syntax.h"

namespace tf::where {

// It passes every row that passes the test, and may pass others. It holds none of the program's text.
struct Filter {
  // Empty if it passes every row.
  std::string sql;
  std::vector<Value> parameters;
};

Filter filterFor(const Test& test, const Table& table);

}  // namespace tf::where
