// Numbers as export programs and spreadsheets write them.
#pragma once

#include "image/import/import_options.h"

namespace tf::imports {

// The value is `digits` times ten to the power of `exponent`.
struct WrittenNumber {
  bool negative = false;
  std::string digits;
  int exponent = 0;
  bool hasExponent = false;
  // Nothing if it has no mark and no point or comma between thousands.
  std::optional<DecimalMark> mark;
  // As in 1,234: the file's mark is not known, and this one could as well separate thousands.
  bool doubtful = false;
};

// Takes a sign at either end or parentheses, thousands in groups of three, and an exponent. `text` is trimmed.
std::optional<WrittenNumber> readNumber(std::string_view text, std::optional<DecimalMark> mark);

}  // namespace tf::imports
