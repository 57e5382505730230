// A pattern from its spelling, and back.
#include "core/values/date_pattern.h"

#include <algorithm>
#include <charconv>

#include "core/base/error.h"
#include "core/base/text.h"

namespace tf {

// Parsing takes the first match, so YYYY comes before YY. Printing takes the first word for a part and a width.
const std::array<DatePattern::Word, 13> DatePattern::kWords{{{"YYYY", Part::Year},
                                                             {"CCYY", Part::Year},
                                                             {"YYY", Part::Year},
                                                             {"YY", Part::Year},
                                                             {"AA", Part::LetterYear},
                                                             {"MON", Part::MonthName},
                                                             {"MMM", Part::MonthName},
                                                             {"MM", Part::Month},
                                                             {"DDD", Part::DayOfYear},
                                                             {"DD", Part::Day},
                                                             {"HH", Part::Hour},
                                                             {"MI", Part::Minute},
                                                             {"SS", Part::Second}}};

DatePattern::DatePattern(std::string_view text) {
  while (!text.empty()) takePiece(text);
  requireWholeDate();
}

void DatePattern::takePiece(std::string_view& text) {
  if (std::string_view("-/.:, T").find(text.front()) != std::string_view::npos) {
    add({Part::Separator, 1, text.front()});
    text.remove_prefix(1);
    return;
  }
  const auto word = std::ranges::find_if(kWords, [&](const Word& known) { return text.starts_with(known.spelling); });
  if (word == kWords.end()) {
    throw usageError("\"{}\" does not begin with YYYY, YY, AA, MM, MON, DD, DDD, HH, MI, SS or a separator",
                     printable(text));
  }
  const bool meansMinute = word->part == Part::Month && has(Part::Hour) && !has(Part::Minute);
  add({meansMinute ? Part::Minute : word->part, static_cast<std::uint8_t>(word->spelling.size())});
  text.remove_prefix(word->spelling.size());
  if (word->part == Part::Year) takeYearSuffix(text, word->spelling.size());
}

void DatePattern::takeYearSuffix(std::string_view& text, std::size_t digits) {
  if (!text.starts_with('%') && !text.starts_with('+')) {
    if (digits == 3) throw usageError("YYY needs the year that it counts from, as in YYY+1900");
    return;
  }
  const char mark = text.front();
  text.remove_prefix(1);
  const std::size_t length = std::min(text.find_first_not_of("0123456789"), text.size());
  int number = 0;
  std::from_chars(text.data(), text.data() + length, number);
  text.remove_prefix(length);
  const bool isYear = length == 4 && number >= 1000;
  if (mark == '+') {
    if (digits == 4 || !isYear) throw usageError("+ stands between YY or YYY and a year, as in YYY+1800");
    base_ = std::chrono::year{number};
    return;
  }
  if (digits != 2 || !(isYear || length == 1 || length == 2)) {
    throw usageError("% stands between YY and a pivot year, as in YY%60 or YY%1960");
  }
  pivot_ = std::chrono::year{isYear ? number : 1900 + number};
}

void DatePattern::add(const Piece& piece) {
  if (piece.part != Part::Separator && has(piece.part)) {
    throw usageError("it has more than one year, month, day, hour, minute or second");
  }
  if (std::size_t{width_} + piece.width > kMaxWidth) throw usageError("it is wider than {} characters", kMaxWidth);
  pieces_.at(count_++) = piece;
  width_ += piece.width;
  parts_ |= 1U << static_cast<unsigned>(piece.part);
}

void DatePattern::requireWholeDate() const {
  const bool hasMonth = has(Part::Month) || has(Part::MonthName);
  const bool hasDay = has(Part::Day) || has(Part::DayOfYear);
  if (has(Part::Year) == has(Part::LetterYear)) throw usageError("it needs one year: YYYY, YY or AA");
  if (has(Part::Month) && has(Part::MonthName)) throw usageError("it has both MM and MON");
  if (has(Part::DayOfYear) && (hasMonth || has(Part::Day))) {
    throw usageError("DDD is the day of the year, so it goes with no month or other day");
  }
  if (has(Part::Day) && !hasMonth) throw usageError("DD needs a month; the day of the year is DDD");
  if ((has(Part::Hour) && !hasDay) || (has(Part::Minute) && !has(Part::Hour)) ||
      (has(Part::Second) && !has(Part::Minute))) {
    throw usageError("HH needs a day, MI needs HH, and SS needs MI");
  }
  // In two digits, the years 00 and 99 could not be told from "no date".
  const auto isShortYear = [](const Piece& piece) { return piece.part != Part::Separator && piece.width < 4; };
  if (!hasMonth && !hasDay && std::ranges::any_of(pieces(), isShortYear)) throw usageError("a year alone is YYYY");
  if (pieces().front().separator == ' ' || pieces().back().separator == ' ') {
    throw usageError("it begins or ends with a blank");
  }
}

std::string DatePattern::name() const {
  std::string name;
  for (const Piece& piece : pieces()) {
    if (piece.part == Part::Separator) {
      name += piece.separator;
      continue;
    }
    name += std::ranges::find_if(kWords, [&](const Word& word) {
              return word.part == piece.part && word.spelling.size() == piece.width;
            })->spelling;
    if (piece.part != Part::Year) continue;
    if (base_) name += fmt::format("+{}", int{*base_});
    if (pivot_) name += fmt::format("%{:02}", int{*pivot_} / 100 == 19 ? int{*pivot_} % 100 : int{*pivot_});
  }
  return name;
}

}  // namespace tf
