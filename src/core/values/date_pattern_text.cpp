// Dates out of a pattern's characters and into them.
#include <algorithm>

#include "core/base/numbers.h"
#include "core/base/text.h"
#include "core/values/date_pattern.h"

namespace tf {
namespace {

constexpr int kUnreadable = -1;
constexpr std::array<std::string_view, 12> kMonthNames{"JAN", "FEB", "MAR", "APR", "MAY", "JUN",
                                                       "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"};
// High values, since Roman-8 has no character for the byte FF.
constexpr std::string_view kUndefinedUtf8 = "\xEF\xBF\xBD";

int digitsIn(std::string_view text) {
  // COBOL's edited pictures print a leading zero as a blank.
  if (text.size() == 2 && text.front() == ' ') text.remove_prefix(1);
  int number = 0;
  for (const char digit : text) {
    if (!isDigit(digit)) return kUnreadable;
    number = number * 10 + (digit - '0');
  }
  return number;
}

// MM3000's year: 00 to 99 are 1900 to 1999, and A0 is 2000.
int letterYearIn(std::string_view text) {
  if (!isDigit(text[1])) return kUnreadable;
  if (isDigit(text[0])) return 1900 + digitsIn(text);
  return text[0] >= 'A' && text[0] <= 'Z' ? 2000 + 10 * (text[0] - 'A') + (text[1] - '0') : kUnreadable;
}

int monthNamed(std::string_view text) {
  const auto found = std::ranges::find_if(kMonthNames, [&](auto name) { return sameIgnoringCase(name, text); });
  return found == kMonthNames.end() ? kUnreadable : static_cast<int>(found - kMonthNames.begin()) + 1;
}

void writeDigits(std::int64_t number, std::span<char> text) {
  auto rest = static_cast<std::uint64_t>(number);
  for (std::size_t i = text.size(); i-- > 0; rest /= 10) text[i] = static_cast<char>('0' + rest % 10);
}

}  // namespace

bool DatePattern::isNoDate(std::string_view text) const {
  const auto isSeparator = [&](char c) {
    return c == ' ' || std::ranges::any_of(pieces(), [&](const Piece& piece) { return piece.separator == c; });
  };
  std::size_t digits = 0;
  for (const Piece& piece : pieces()) digits += piece.part == Part::Separator ? 0 : piece.width;
  const auto isFilledWith = [&](std::string_view filler, std::size_t least) {
    std::size_t found = 0;
    for (std::string_view rest = text; !rest.empty();) {
      const bool isFiller = rest.starts_with(filler);
      if (!isFiller && !isSeparator(rest.front())) return false;
      found += isFiller ? 1 : 0;
      rest.remove_prefix(isFiller ? filler.size() : 1);
    }
    return found >= least;
  };
  return isFilledWith("0", 0) || isFilledWith("9", digits) || isFilledWith("*", 1) ||
         isFilledWith(kUndefinedUtf8, digits);
}

int DatePattern::readPiece(const Piece& piece, std::string_view text, std::chrono::year pivot) const {
  if (piece.part == Part::Separator) return text.front() == piece.separator ? 0 : kUnreadable;
  if (piece.part == Part::LetterYear) return letterYearIn(text);
  if (piece.part == Part::MonthName) return monthNamed(text);
  const int number = digitsIn(text);
  if (piece.part != Part::Year || number == kUnreadable || piece.width == 4) return number;
  return base_ ? int{*base_} + number : yearInWindow(number, pivot_.value_or(pivot));
}

std::optional<DateTime> DatePattern::read(std::string_view text, std::chrono::year pivot) const {
  while (text.size() > width_ && text.front() == ' ') text.remove_prefix(1);
  if (text.size() != width_) return std::nullopt;
  std::array<int, kParts> numbers{};
  numbers[raw(Part::Month)] = numbers[raw(Part::Day)] = 1;
  for (const Piece& piece : pieces()) {
    const int number = readPiece(piece, text.substr(0, piece.width), pivot);
    if (number == kUnreadable) return std::nullopt;
    numbers[raw(piece.part)] = number;
    text.remove_prefix(piece.width);
  }
  const auto of = [&](Part part) { return numbers[raw(part)]; };
  if (of(Part::Hour) > 23 || of(Part::Minute) > 59 || of(Part::Second) > 59) return std::nullopt;
  const int year = of(hasDecadeLetter() ? Part::LetterYear : Part::Year);
  const int month = of(has(Part::MonthName) ? Part::MonthName : Part::Month);
  auto moment = has(Part::DayOfYear) ? dateOf(year, of(Part::DayOfYear)) : dateOf(year, month, of(Part::Day));
  if (moment) moment->time = std::chrono::seconds{(of(Part::Hour) * 60 + of(Part::Minute)) * 60 + of(Part::Second)};
  return moment;
}

void DatePattern::write(const DateTime& moment, std::span<char> text) const {
  const int year{moment.date.year()};
  const unsigned month{moment.date.month()};
  const std::chrono::hh_mm_ss clock(moment.time);
  for (const Piece& piece : pieces()) {
    const std::span<char> place = text.first(piece.width);
    text = text.subspan(piece.width);
    switch (piece.part) {
      case Part::Year: writeDigits(year - (base_ ? int{*base_} : 0), place); break;
      case Part::LetterYear:
        writeDigits(year, place);
        if (year >= 2000) place[0] = static_cast<char>('A' + (year - 2000) / 10 % 26);
        break;
      case Part::Month: writeDigits(month, place); break;
      case Part::MonthName: std::ranges::copy(kMonthNames.at(month - 1), place.begin()); break;
      case Part::Day: writeDigits(unsigned{moment.date.day()}, place); break;
      case Part::DayOfYear: writeDigits(dayOfYear(moment.date), place); break;
      case Part::Hour: writeDigits(clock.hours().count(), place); break;
      case Part::Minute: writeDigits(clock.minutes().count(), place); break;
      case Part::Second: writeDigits(clock.seconds().count(), place); break;
      case Part::Separator: place[0] = piece.separator; break;
    }
  }
}

}  // namespace tf
