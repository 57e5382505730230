// A day of the Gregorian calendar and a time within it, in no time zone.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <span>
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

// The year that ends in `twoDigits`, among the hundred from `pivot` on.
constexpr int yearInWindow(int twoDigits, std::chrono::year pivot) {
  return int{pivot} + (twoDigits + 100 - int{pivot} % 100) % 100;
}

// Nothing if there is no such day. A day of the year counts from 1.
std::optional<DateTime> dateOf(std::int64_t year, std::int64_t month, std::int64_t day);
std::optional<DateTime> dateOf(std::int64_t year, std::int64_t dayOfYear);
unsigned dayOfYear(std::chrono::year_month_day date);

// "2000-02-29"

std::string isoDate(const DateTime& moment);
// "2000-02-29 13:05:00", with six decimals if there is a fraction of a second.
std::string isoDateTime(const DateTime& moment);

inline constexpr std::size_t kLongestIso = 26;
// The same without allocating, into room for kLongestIso characters.
std::string_view writeIso(const DateTime& moment, bool withTime, std::span<char> room);
// Either form, also with a T ahead of the time, or with fewer decimals.
std::optional<DateTime> parseIso(std::string_view text);

}  // namespace tf
