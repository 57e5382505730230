// Cuts schema text into lines, without their sequence numbers. All text is UTF-8.
#pragma once

#include "rootfile/schema/diagnostics.h"

namespace tf::schema {

inline constexpr std::size_t kTextColumns = 72;

// One reading, unless the text is fixed-length records whose length is in doubt. The likeliest comes first.
std::vector<Lines> possibleLines(std::string_view text);

// Drops columns 73 to 80, whatever they hold. Changes nothing if any line is longer than that.
Lines cutAsCards(const Lines& lines);

}  // namespace tf::schema
