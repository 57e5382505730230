// Words that some releases of MySQL or MariaDB reserve, but that a plan does not rename.
#pragma once

#include <string>
#include <string_view>

namespace tf {

// Puts backticks around each of them, outside string literals. The scripts use none of them as a keyword.
// Tables and columns with these names exist on servers that allow them, so the names cannot be given a suffix.
std::string quoteNewerReservedWords(std::string_view statement);

}  // namespace tf
