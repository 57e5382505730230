// Data files and non-XML format files for bcp.
#pragma once

#include "core/dialects/dialect.h"

namespace tf {

// A longer binary column is varbinary(max).
inline constexpr std::size_t kLongestVarbinary = 8000;

// It borrows the table.
std::unique_ptr<RecordFormat> makeBcpFormat(const Table& table);

}  // namespace tf
