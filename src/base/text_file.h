// Text files as people save them.
#pragma once

#include <cstdint>
#include <string>

#include "base/input_file.h"

namespace tf {

// Returns UTF-8 with LF line ends and no byte-order mark. Takes UTF-8, UTF-16, UTF-32 and, failing those,
// Windows-1252. A binary file, or one longer than `limitBytes`, is an input error.
std::string readTextFile(const FilePath& path, std::uint64_t limitBytes);

}  // namespace tf
