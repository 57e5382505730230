#include "core/values/date_time.h"

#include <array>

#include "core/base/text.h"

namespace tf {
namespace {

constexpr std::string_view kIsoShape = "0000-00-00 00:00:00.000000";
constexpr std::size_t kIsoDateLength = 10;
constexpr std::size_t kIsoSecondsLength = 19;

}  // namespace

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

std::string_view writeIso(const DateTime& moment, bool withTime, std::span<char> room) {
  kIsoShape.copy(room.data(), kIsoShape.size());
  const auto putEndingAt = [&](std::size_t end, std::uint64_t number) {
    for (; number > 0; number /= 10) room[--end] = static_cast<char>('0' + number % 10);
  };
  putEndingAt(4, static_cast<int>(moment.date.year()));
  putEndingAt(7, static_cast<unsigned>(moment.date.month()));
  putEndingAt(10, static_cast<unsigned>(moment.date.day()));
  if (!withTime) return {room.data(), kIsoDateLength};
  const std::chrono::hh_mm_ss time(moment.time);
  putEndingAt(13, time.hours().count());
  putEndingAt(16, time.minutes().count());
  putEndingAt(19, time.seconds().count());
  putEndingAt(26, time.subseconds().count());
  return {room.data(), time.subseconds().count() == 0 ? kIsoSecondsLength : kIsoShape.size()};
}

std::string isoDate(const DateTime& moment) {
  std::array<char, kIsoShape.size()> room{};
  return std::string(writeIso(moment, false, room));
}

std::string isoDateTime(const DateTime& moment) {
  std::array<char, kIsoShape.size()> room{};
  return std::string(writeIso(moment, true, room));
}

std::optional<DateTime> parseIso(std::string_view text) {
  if (text.size() > kIsoShape.size() || (text.size() != kIsoDateLength && text.size() < kIsoSecondsLength))
    return std::nullopt;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const bool fits =
        kIsoShape[i] == '0' ? isDigit(text[i]) : text[i] == kIsoShape[i] || (i == kIsoDateLength && text[i] == 'T');
    if (!fits) return std::nullopt;
  }
  const auto numberAt = [&](std::size_t first, std::size_t digits) {
    int number = 0;
    for (std::size_t i = first; i < first + digits; ++i) number = 10 * number + (i < text.size() ? text[i] - '0' : 0);
    return number;
  };
  const DateTime moment{std::chrono::year{numberAt(0, 4)} / numberAt(5, 2) / numberAt(8, 2),
                        std::chrono::hours{numberAt(11, 2)} + std::chrono::minutes{numberAt(14, 2)} +
                            std::chrono::seconds{numberAt(17, 2)} + std::chrono::microseconds{numberAt(20, 6)}};
  return moment.ok() && numberAt(14, 2) < 60 && numberAt(17, 2) < 60 ? std::optional(moment) : std::nullopt;
}

}  // namespace tf
