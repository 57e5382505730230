// How an application keeps a date in an item, since TurboIMAGE has no type for one.
//
// A format is a pattern or a name, in any letter case:
//   YYYY CCYY YY AA   the year. AA is MM3000's: 00 to 99 are 19yy, and A0 is 2000
//   YY%60 YY%1960     two digits for the years 1960 to 2059, whatever the converter's pivot
//   YYY+1800          years since 1800
//   MM MON DD DDD     the month, its English abbreviation, the day, the day of the year
//   HH MI SS          the time. MM after HH is the minute too
//   - / . : , T blank separators
//   CALENDAR HPCALENDAR PHDATE PHDATE8 BINARY-YMD BINARY-YD UCSTDATE   bit fields
//   SECONDS-SINCE-1970 MICROSECONDS-SINCE-1970 DAYS-SINCE-1973-01-01   counts, from a year or a day that is count 0
#pragma once

#include <string>
#include <string_view>
#include <variant>

#include "core/values/date_numbers.h"
#include "core/values/date_pattern.h"
#include "core/values/encoding.h"

namespace tf {

class DateFormat {
 public:
  using Layout = std::variant<DatePattern, DateBits, DateCount>;

  // Throws a usage error that quotes `text` and gives the reason.
  static DateFormat parse(std::string_view text);

  // Equal formats have one name, which parse() takes.
  [[nodiscard]] std::string name() const;
  [[nodiscard]] bool hasTime() const;
  // True if a value of this encoding has the kind and the room. Text may be wider than its pattern.
  [[nodiscard]] bool suits(const Encoding& encoding) const;
  [[nodiscard]] const Layout& layout() const { return layout_; }

  friend bool operator==(const DateFormat&, const DateFormat&) = default;

 private:
  explicit DateFormat(const Layout& layout) : layout_(layout) {}

  Layout layout_;
};

// The greatest whole number that the encoding holds, up to INT64_MAX. Zero if it holds none.
std::int64_t greatestNumberIn(const Encoding& encoding);

}  // namespace tf
