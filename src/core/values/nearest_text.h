// Any text in a character set that lacks some of its characters. The result is the same in every locale.
#pragma once

#include "core/values/charset.h"

namespace tf {

// The set's bytes for the text, and never more of them than the text has characters. A character that the set lacks
// becomes the nearest that it has, or a question mark, as does a byte that is not UTF-8. Characters that take no room,
// such as an accent that the set cannot put on its letter, are left out.
std::string nearestBytes(std::string_view utf8, const Charset& charset);

}  // namespace tf
