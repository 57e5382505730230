#include "values/date_time.h"

#include <fmt/core.h>

namespace tf {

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
