// Unicode's several spellings of one text.
#pragma once

#include <string>
#include <string_view>

namespace tf {

// Joins each letter and the accents behind it into one character, where Unicode has one (NFC). Text that is not UTF-8
// is returned as it is.
std::string composed(std::string_view utf8);

}  // namespace tf
