#include "core/values/value_bounds.h"

#include <utf8proc.h>

#include <algorithm>
#include <limits>
#include <numeric>

#include "core/values/charset.h"
#include "core/values/date_converter.h"
#include "core/values/decimal_text.h"

namespace tf {
namespace {

// The magnitudes are digits in units of the last decimal. Zero has none.
NumberRange rangeOfUnits(const std::string& mostNegative, const std::string& mostPositive, std::size_t decimals) {
  const auto spelled = [decimals](const std::string& digits, bool negative) {
    std::string room(digits.size() + decimals + 3, ' ');
    return std::string(scaledCell(digits, negative && !digits.empty(), decimals, room).text());
  };
  return {spelled(mostNegative, true), spelled(mostPositive, false), decimals};
}

std::vector<NumberRange> numeralRanges(std::size_t bytes, std::size_t scale) {
  std::vector<NumberRange> ranges;
  for (std::size_t decimals = 0; decimals <= scale && decimals < bytes; ++decimals) {
    // The point takes a byte, and so does a minus sign.
    const std::size_t digits = bytes - (decimals > 0 ? 1 : 0);
    ranges.push_back(
        rangeOfUnits(std::string(digits > decimals ? digits - 1 : 0, '9'), std::string(digits, '9'), decimals));
  }
  return ranges;
}

constexpr std::chrono::year_month_day kFirstSqlDay = std::chrono::year{1} / 1 / 1;
constexpr std::chrono::year_month_day kLastSqlDay = std::chrono::year{9999} / 12 / 31;
constexpr std::chrono::microseconds kLastInstantOfDay = std::chrono::days{1} - std::chrono::microseconds{1};

DateWindow windowOfCount(const DateCount& count, const Encoding& encoding) {
  const bool isSigned = encoding.storage == Storage::Signed;
  const bool isUnsigned = encoding.storage == Storage::Unsigned;
  const std::int64_t most = greatestNumberIn(encoding);
  // Zero means "no date", and so does an integer with every bit set.
  const std::int64_t first = std::max(isUnsigned ? 1 : -most - (isSigned ? 1 : 0), count.write({kFirstSqlDay, {}}));
  const auto lastInstant = std::chrono::sys_days{kLastSqlDay} - count.epoch + kLastInstantOfDay;
  const std::int64_t last = std::min<std::int64_t>(most - (isUnsigned ? 1 : 0), lastInstant / count.step);
  DateWindow window{count.read(first).value_or(DateTime{kFirstSqlDay, {}}),
                    count.read(last).value_or(DateTime{kLastSqlDay, {}})};
  if (count.step < std::chrono::days{1})
    window.unit = count.step < std::chrono::seconds{1} ? TimeUnit::Microsecond : TimeUnit::Second;
  for (const std::int64_t none : {-1, 0}) {
    const std::optional<DateTime> moment = count.read(none);
    if (moment && none >= first && (none == 0 || isSigned)) window.exceptions.push_back(*moment);
  }
  return window;
}

// Patterns and bit fields hold one run of whole years. The converter is asked which, so that the two cannot disagree.
DateWindow windowOfYears(const DateFormat& format, const Encoding& encoding) {
  using namespace std::chrono_literals;
  const DateConverter converter(format, encoding, encoding.conversion.pivot);
  std::string scratch(scratchBytesFor(encoding), ' ');
  const auto holds = [&](const DateTime& moment) { return converter.write(moment, scratch).has_value(); };
  const auto newYear = [](int year) { return DateTime{std::chrono::year{year} / 1 / 1, {}}; };

  // A run has a hundred years or more, unless it reaches 9999.
  int within = 9999;
  while (within > 100 && !holds(newYear(within))) within -= 99;
  const auto lastYearBefore = [&](int outside) {
    int inside = within;
    while (std::abs(outside - inside) > 1) {
      const int middle = std::midpoint(inside, outside);
      (holds(newYear(middle)) ? inside : outside) = middle;
    }
    return inside;
  };
  const std::chrono::year year{lastYearBefore(10'000)};
  // By TimeUnit, the last moment of that year.
  const std::array<DateTime, 6> ends{{{year / 1 / 1, {}},
                                      {year / 12 / 1, {}},
                                      {year / 12 / 31, {}},
                                      {year / 12 / 31, 23h},
                                      {year / 12 / 31, 23h + 59min},
                                      {year / 12 / 31, 23h + 59min + 59s}}};
  std::size_t unit = ends.size() - 1;
  while (unit > 0 && !holds(ends.at(unit))) --unit;
  return {newYear(lastYearBefore(0)), ends.at(unit), static_cast<TimeUnit>(unit)};
}

char16_t firstCharacterOf(std::string_view utf8) {
  utf8proc_int32_t code = 0;
  utf8proc_iterate(asBytes(utf8).data(), std::ssize(utf8), &code);
  return static_cast<char16_t>(code);
}

}  // namespace

std::vector<NumberRange> numberRangesOf(const Encoding& encoding) {
  const std::size_t scale = encoding.conversion.scale;
  if (encoding.storage == Storage::Numeral) return numeralRanges(encoding.bytes(), scale);
  if (encoding.storage == Storage::Packed || encoding.storage == Storage::Zoned) {
    const std::string nines(encoding.digits(), '9');
    return {rangeOfUnits(nines, nines, scale)};
  }
  const std::uint64_t allBits = UINT64_MAX >> (64 - 8 * encoding.bytes());
  if (encoding.storage == Storage::Unsigned) return {rangeOfUnits("", std::to_string(allBits), scale)};
  return {rangeOfUnits(std::to_string(allBits / 2 + 1), std::to_string(allBits / 2), scale)};
}

double greatestRealIn(const Encoding& encoding) {
  if (encoding.storage == Storage::IeeeReal)
    return encoding.bytes() == sizeof(float) ? std::numeric_limits<float>::max() : std::numeric_limits<double>::max();
  ByteBuffer allButSign(encoding.bytes(), 0xFF);
  allButSign[0] = 0x7F;
  return makeCodec(encoding)->decode(allButSign, {}).cell.real();
}

DateWindow dateWindowOf(const Encoding& encoding) {
  const DateFormat format = DateFormat::parse(encoding.conversion.dateFormat);
  const auto* count = std::get_if<DateCount>(&format.layout());
  return count != nullptr ? windowOfCount(*count, encoding) : windowOfYears(format, encoding);
}

Repertoire repertoireOf(const Conversion& conversion) {
  const Charset& charset = Charset::named(conversion.charset);
  std::vector<char16_t> codes;
  for (unsigned byte = 1; byte <= UINT8_MAX; ++byte) {
    const Charset::Character& character = charset[static_cast<std::uint8_t>(byte)];
    codes.push_back(firstCharacterOf({character.utf8.data(), character.length}));
  }
  for (const CleanRange& range : conversion.clean) {
    if (!range.with.empty()) codes.push_back(firstCharacterOf(range.with));
  }
  std::ranges::sort(codes);
  Repertoire ranges;
  for (const char16_t code : codes) {
    if (ranges.empty() || code > ranges.back().last + 1) ranges.push_back({code, code});
    ranges.back().last = code;
  }
  return ranges;
}

bool hasAllOfAscii(const Repertoire& repertoire) { return repertoire.at(0).first <= 1 && repertoire[0].last >= 0x7F; }

std::string utf8Of(char16_t character) {
  std::array<utf8proc_uint8_t, 4> bytes{};
  return {bytes.begin(), bytes.begin() + utf8proc_encode_char(character, bytes.data())};
}

}  // namespace tf
