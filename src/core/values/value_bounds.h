// The SQL values that an encoding's bytes stand for. Whatever its codec decodes lies within these bounds.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/values/date_time.h"
#include "core/values/encoding.h"

namespace tf {

// Arithmetic on doubles leaves a scaled number a little beside its value. It still counts as that value within this
// part of its last decimal, and this part of its own size more.
inline constexpr double kNoiseInUnits = 0.005;
inline constexpr double kRelativeNoise = 1e-14;

// The numbers from `least` to `greatest` that have at most `decimals`. Both are decimal text with just that many.
struct NumberRange {
  std::string least;
  std::string greatest;
  std::size_t decimals = 0;
};

// Of an exact number. A numeral has one range for each count of decimals, since they take room from its other digits.
// The first range reaches furthest.
std::vector<NumberRange> numberRangesOf(const Encoding& encoding);

// Of a real: the greatest magnitude short of infinity.
double greatestRealIn(const Encoding& encoding);

enum class TimeUnit : std::uint8_t { Year, Month, Day, Hour, Minute, Second, Microsecond };

// The moments from `first` to `last` at which a unit begins.
struct DateWindow {
  DateTime first;
  DateTime last;
  TimeUnit unit = TimeUnit::Day;
  // Their bytes would mean "no date".
  std::vector<DateTime> exceptions;
};

DateWindow dateWindowOf(const Encoding& encoding);

struct CharacterRange {
  char16_t first = 0;
  char16_t last = 0;
};

// In ascending order, with gaps between them.
using Repertoire = std::vector<CharacterRange>;

// Of text: the characters of its set but NUL, U+FFFD if a byte is undefined, and those that cleaning puts in.
Repertoire repertoireOf(const Conversion& conversion);
bool hasAllOfAscii(const Repertoire& repertoire);
std::string utf8Of(char16_t character);

}  // namespace tf
