// Text files as people save them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "core/base/input_file.h"

namespace tf {

// Returns UTF-8 with LF line ends and no byte-order mark. Takes UTF-8, UTF-16, UTF-32 and, failing those,
// Windows-1252. A binary file, or one longer than `limitBytes`, is an input error.
std::string readTextFile(const FilePath& path, std::uint64_t limitBytes);

// One line of a stream, as UTF-8. It is taken for Windows-1252 if it is not UTF-8. Nothing if it is neither, or has a
// NUL.
std::optional<std::string> decodeLine(const std::string& line);

}  // namespace tf
