#include "core/values/date_format.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"

namespace tf {
namespace {

struct CountUnit {
  std::string_view prefix;
  std::chrono::microseconds step;
};
constexpr std::array<CountUnit, 3> kCountUnits{{{"DAYS-SINCE-", std::chrono::days{1}},
                                                {"SECONDS-SINCE-", std::chrono::seconds{1}},
                                                {"MICROSECONDS-SINCE-", std::chrono::microseconds{1}}}};

// In use on the HP 3000, but with no published definition that could be relied on.
struct UnconfirmedFormat {
  std::string_view name;
  std::string_view advice;
};
constexpr std::array<UnconfirmedFormat, 5> kUnconfirmedFormats{{
    {"ASK", "give the day that it counts from, as in DAYS-SINCE-1971-10-31"},
    {"JULIANDAY", "give the day that it counts from, as in DAYS-SINCE-1900-01-01"},
    {"EDSDATE", "if a century digit leads it, write YYY+1900MMDD or YYY+1800MMDD"},
    {"ORACLE", "leave the item as it is"},
    {"SRNCHRONOS", "leave the item as it is"},
}};

std::chrono::sys_days epochIn(std::string_view text) {
  const auto day = DatePattern(text.size() == 4 ? "YYYY" : "YYYY-MM-DD").read(text, {});
  if (!day) throw usageError("SINCE- is followed by a year or a day, as in DAYS-SINCE-1973-01-01");
  return day->date;
}

DateFormat::Layout layoutNamed(std::string_view name) {
  if (name.empty()) throw usageError("it is empty");
  if (name == "ERTDATE") name = "UCSTDATE";
  for (const DateBits& bits : kDateBitLayouts) {
    if (name == bits.name) return bits;
  }
  for (const CountUnit& unit : kCountUnits) {
    if (name.starts_with(unit.prefix)) return DateCount{epochIn(name.substr(unit.prefix.size())), unit.step};
  }
  for (const UnconfirmedFormat& format : kUnconfirmedFormats) {
    if (name == format.name) throw usageError("its encoding is unconfirmed; {}", format.advice);
  }
  return DatePattern(name);
}

std::int64_t ninesOf(std::size_t digits) {
  if (digits > kMaxIntegerDigits) return INT64_MAX;
  std::int64_t nines = 0;
  while (digits-- > 0) nines = nines * 10 + 9;
  return nines;
}

}  // namespace

DateFormat DateFormat::parse(std::string_view text) {
  try {
    return DateFormat(layoutNamed(upperCase(trimmed(text))));
  } catch (const Error& reason) {
    throw usageError("\"{}\" is not a date format: {}", printable(text), reason.what());
  }
}

std::string DateFormat::name() const {
  if (const auto* pattern = std::get_if<DatePattern>(&layout_)) return pattern->name();
  if (const auto* bits = std::get_if<DateBits>(&layout_)) return std::string(bits->name);
  const auto& count = std::get<DateCount>(layout_);
  std::string epoch = isoDate({count.epoch, {}});
  if (epoch.ends_with("-01-01")) epoch.resize(4);
  return std::string(std::ranges::find(kCountUnits, count.step, &CountUnit::step)->prefix) + epoch;
}

bool DateFormat::hasTime() const {
  if (const auto* pattern = std::get_if<DatePattern>(&layout_)) return pattern->hasTime();
  if (const auto* bits = std::get_if<DateBits>(&layout_)) return bits->second.bits > 0;
  return std::get<DateCount>(layout_).step < std::chrono::days{1};
}

bool DateFormat::suits(const Encoding& encoding) const {
  if (!encoding.isSupported()) return false;
  if (const auto* pattern = std::get_if<DatePattern>(&layout_)) {
    if (encoding.storage == Storage::Text) return encoding.bytes() >= pattern->width();
    return pattern->isAllDigits() && greatestNumberIn(encoding) >= ninesOf(pattern->width());
  }
  if (const auto* bits = std::get_if<DateBits>(&layout_)) {
    const bool isInteger = encoding.storage == Storage::Signed || encoding.storage == Storage::Unsigned;
    return isInteger && encoding.bytes() >= bits->bytes;
  }
  constexpr std::chrono::years kLeastReach{25};
  return greatestNumberIn(encoding) >= kLeastReach / std::get<DateCount>(layout_).step;
}

std::int64_t greatestNumberIn(const Encoding& encoding) {
  if (!encoding.isSupported()) return 0;
  if (encoding.storage == Storage::Packed || encoding.storage == Storage::Zoned) return ninesOf(encoding.digits());
  if (encoding.storage != Storage::Signed && encoding.storage != Storage::Unsigned) return 0;
  const std::size_t bits = 8 * encoding.bytes() - (encoding.storage == Storage::Signed ? 1 : 0);
  return bits >= 63 ? INT64_MAX : (std::int64_t{1} << bits) - 1;
}

}  // namespace tf
