#include "image/import/number_text.h"

#include <algorithm>
#include <charconv>

#include "core/base/text.h"

namespace tf::imports {
namespace {

constexpr std::size_t kGroupDigits = 3;
constexpr std::size_t kNowhere = std::string_view::npos;

bool allDigits(std::string_view text) { return std::all_of(text.begin(), text.end(), isDigit); }

// Removes the sign, and returns whether it was a minus.
bool takeSign(std::string_view& text) {
  constexpr std::string_view kUnicodeMinus = "\u2212";
  bool negative = true;
  if (text.starts_with('(') && text.ends_with(')')) {
    text = text.substr(1, text.size() - 2);
  } else if (text.starts_with(kUnicodeMinus)) {
    text.remove_prefix(kUnicodeMinus.size());
  } else if (text.starts_with('-') || text.starts_with('+')) {
    negative = text.front() == '-';
    text.remove_prefix(1);
  } else if (text.ends_with('-') || text.ends_with('+')) {
    negative = text.back() == '-';
    text.remove_suffix(1);
  } else {
    return false;
  }
  text = trimmed(text);
  return negative;
}

bool takeExponent(std::string_view& text, WrittenNumber& number) {
  // HP's languages write L or D in a long real.
  const std::size_t at = text.find_first_of("EeLD");
  if (at == kNowhere) return true;
  std::string_view power = text.substr(at + 1);
  if (power.starts_with('+') && !power.starts_with("+-")) power.remove_prefix(1);
  std::int16_t exponent = 0;
  const auto [end, failure] = std::from_chars(power.begin(), power.end(), exponent);
  number.exponent = exponent;
  number.hasExponent = true;
  text = text.substr(0, at);
  return failure == std::errc() && end == power.end();
}

// The digits of 1,234,567, or nothing if the groups are not thousands.
std::optional<std::string> ungrouped(std::string_view whole) {
  const std::size_t first = whole.find_first_not_of("0123456789");
  if (first == kNowhere) return std::string(whole);
  if (first == 0 || first > kGroupDigits || whole[0] == '0') return std::nullopt;
  for (const std::string_view separator : {",", ".", " ", "'", "\u00A0", "\u202F", "\u2019", "\xA0"}) {
    std::string digits(whole.substr(0, first));
    std::string_view rest = whole.substr(first);
    while (rest.starts_with(separator) && rest.size() >= separator.size() + kGroupDigits) {
      digits += rest.substr(separator.size(), kGroupDigits);
      rest.remove_prefix(separator.size() + kGroupDigits);
    }
    if (rest.empty() && allDigits(digits)) return digits;
  }
  return std::nullopt;
}

// Where the decimal mark is, if there is one.
std::size_t findMark(std::string_view text, std::optional<DecimalMark> known, WrittenNumber& number) {
  const std::size_t last = text.find_last_of(".,");
  if (last == kNowhere) return last;
  const DecimalMark own = text[last] == '.' ? DecimalMark::Point : DecimalMark::Comma;
  const bool repeated = text.find(text[last]) != last;
  const bool couldGroup = !number.hasExponent && ungrouped(text).has_value();
  if (couldGroup && known != own && (repeated || known)) {
    number.mark = own == DecimalMark::Point ? DecimalMark::Comma : DecimalMark::Point;
    return kNowhere;
  }
  number.mark = own;
  number.doubtful = couldGroup && !known;
  return last;
}

}  // namespace

std::optional<WrittenNumber> readNumber(std::string_view text, std::optional<DecimalMark> mark) {
  WrittenNumber number;
  number.negative = takeSign(text);
  if (!takeExponent(text, number)) return std::nullopt;
  const std::size_t at = findMark(text, mark, number);
  const std::string_view fraction = at == kNowhere ? "" : text.substr(at + 1);
  const std::optional<std::string> whole = ungrouped(text.substr(0, at));
  if (!whole || !allDigits(fraction) || (at != kNowhere && text.find(text[at]) != at)) return std::nullopt;
  number.digits = *whole;
  number.digits += fraction;
  number.exponent -= static_cast<int>(fraction.size());
  if (number.digits.empty()) return std::nullopt;
  return number;
}

}  // namespace tf::imports
