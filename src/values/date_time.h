// A day of the Gregorian calendar and a time within it, in no time zone.
#pragma once

#include <chrono>
#include <string>

namespace tf {

struct DateTime {
  std::chrono::year_month_day date{};
  std::chrono::microseconds time{};

  // From the year 1 to 9999, which is what SQL holds.
  [[nodiscard]] constexpr bool ok() const {
    return date.ok() && date.year() >= std::chrono::year{1} && date.year() <= std::chrono::year{9999} &&
           time.count() >= 0 && time < std::chrono::days{1};
  }
  friend bool operator==(const DateTime&, const DateTime&) = default;
  friend bool operator<(const DateTime& left, const DateTime& right) {
    return left.date == right.date ? left.time < right.time : left.date < right.date;
  }
};

// "2000-02-29"
std::string isoDate(const DateTime& moment);
// "2000-02-29 13:05:00", with six decimals if there is a fraction of a second.
std::string isoDateTime(const DateTime& moment);

}  // namespace tf
