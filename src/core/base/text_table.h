// Columns of text, aligned for a terminal.
#pragma once

#include <string>
#include <vector>

namespace tf {

// The first `leftColumns` columns are flush left and the rest, which hold figures, flush right.
std::string formatTextTable(const std::vector<std::vector<std::string>>& rows, std::size_t leftColumns);

}  // namespace tf
