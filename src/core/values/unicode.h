// Unicode's several spellings of one text.
#pragma once

#include <string>
#include <string_view>

namespace tf {

// Joins each letter and the accents behind it into one character, where Unicode has one (NFC). Text that is not UTF-8
// is returned as it is.
std::string composed(std::string_view utf8);

// Puts U+FFFD in place of each byte that is not UTF-8.
std::string validUtf8(std::string_view text);

}  // namespace tf
