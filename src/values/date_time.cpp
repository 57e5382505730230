#include "values/date_time.h"

#include <fmt/core.h>

namespace tf {

std::optional<DateTime> dateOf(std::int64_t year, std::int64_t month, std::int64_t day) {
  // The calendar types would wrap larger numbers into range.
  if (year < 1 || year > 9999 || month < 1 || month > 12 || day < 1 || day > 31) return std::nullopt;
  const std::chrono::year_month_day date{std::chrono::year{static_cast<int>(year)},
                                         std::chrono::month{static_cast<unsigned>(month)},
                                         std::chrono::day{static_cast<unsigned>(day)}};
  return date.ok() ? std::optional(DateTime{date, {}}) : std::nullopt;
}

std::optional<DateTime> dateOf(std::int64_t year, std::int64_t dayOfYear) {
  const std::optional<DateTime> first = dateOf(year, 1, 1);
  if (!first || dayOfYear < 1 || dayOfYear > (first->date.year().is_leap() ? 366 : 365)) return std::nullopt;
  return DateTime{std::chrono::sys_days{first->date} + std::chrono::days{dayOfYear - 1}, {}};
}

unsigned dayOfYear(std::chrono::year_month_day date) {
  using std::chrono::sys_days;
  return static_cast<unsigned>((sys_days{date} - sys_days{date.year() / 1 / 1}).count() + 1);
}

std::string isoDate(const DateTime& moment) {
  return fmt::format("{:04}-{:02}-{:02}", int{moment.date.year()}, unsigned{moment.date.month()},
                     unsigned{moment.date.day()});
}

std::string isoDateTime(const DateTime& moment) {
  const std::chrono::hh_mm_ss clock(moment.time);
  std::string text = fmt::format("{} {:02}:{:02}:{:02}", isoDate(moment), clock.hours().count(),
                                 clock.minutes().count(), clock.seconds().count());
  if (clock.subseconds().count() != 0) text += fmt::format(".{:06}", clock.subseconds().count());
  return text;
}

}  // namespace tf
