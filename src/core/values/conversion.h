// What a user's rule does to a value on its way to SQL. The default does nothing.
#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

namespace tf {

// The first of the hundred years that two digits stand for. MPE's own reads 00 to 49 as 20yy.
inline constexpr std::chrono::year kDefaultPivot{1950};

// Stored bytes from `first` to `last` become `with`: one UTF-8 character, or none.
struct CleanRange {
  std::uint8_t first = 0;
  std::uint8_t last = 0;
  std::string with;
  friend bool operator==(const CleanRange&, const CleanRange&) = default;
};

struct Conversion {
  // Digits after the point. The value travels as decimal text with exactly this many.
  std::uint8_t scale = 0;
  // A DateFormat's name, or empty. The value travels as ISO text.
  std::string dateFormat;
  std::chrono::year pivot = kDefaultPivot;
  // As iconv names it. Empty is Roman-8.
  std::string charset;
  std::vector<CleanRange> clean;

  [[nodiscard]] bool isDate() const { return !dateFormat.empty(); }
  friend bool operator==(const Conversion&, const Conversion&) = default;
};

}  // namespace tf
