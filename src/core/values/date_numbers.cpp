#include "core/values/date_numbers.h"

namespace tf {

std::optional<DateTime> DateBits::read(std::uint64_t word, std::chrono::year pivot) const {
  const std::chrono::seconds time{second.in(word)};
  if (word >> (8 * bytes) != 0 || time >= std::chrono::days{1} || (!baseYear && year.in(word) > 99))
    return std::nullopt;
  const std::int64_t fullYear =
      baseYear ? *baseYear + year.in(word) : yearInWindow(static_cast<int>(year.in(word)), pivot);
  auto moment = month.bits == 0 ? dateOf(fullYear, day.in(word)) : dateOf(fullYear, month.in(word), day.in(word));
  if (moment) moment->time = time;
  return moment;
}

std::uint64_t DateBits::write(const DateTime& moment) const {
  const int fullYear{moment.date.year()};
  return year.holding(baseYear ? fullYear - *baseYear : fullYear % 100) | month.holding(unsigned{moment.date.month()}) |
         day.holding(month.bits == 0 ? dayOfYear(moment.date) : unsigned{moment.date.day()}) |
         second.holding(std::chrono::floor<std::chrono::seconds>(moment.time).count());
}

std::optional<DateTime> DateCount::read(std::int64_t count) const {
  // Beyond any date, and well short of overflow.
  const std::int64_t most = std::chrono::years{10'000} / step;
  if (count > most || count < -most) return std::nullopt;
  const auto instant = epoch + count * step;
  const auto midnight = std::chrono::floor<std::chrono::days>(instant);
  const DateTime moment{midnight, instant - midnight};
  return moment.ok() ? std::optional(moment) : std::nullopt;
}

std::int64_t DateCount::write(const DateTime& moment) const {
  return (std::chrono::sys_days{moment.date} - epoch + moment.time) / step;
}

}  // namespace tf
