// From stored dates to ISO text. The calendar is plain arithmetic, since the engines' own date functions raise an error
// for an impossible date, or carry it into the next month.
#include "core/base/text.h"
#include "core/dialects/formula_codecs.h"
#include "core/values/date_format.h"
#include "core/values/whole_number.h"

namespace tf::formula {
namespace {

// Integers that may be out of range, but not negative.
struct DateParts {
  Sql year;
  // Without a month, the day is the day of the year.
  Sql month;
  Sql day;
  // " HH:MI:SS", if the format has a time.
  Sql time;
};

Sql isLeapYear(const Sql& year) { return fmt::format("{0} % 4 = 0 AND ({0} % 100 > 0 OR {0} % 400 = 0)", year); }

Sql yearInWindowOf(const Sql& twoDigits, std::chrono::year pivot) {
  return fmt::format("(({} + {}) % 100 + {})", twoDigits, 100 - int{pivot} % 100, int{pivot});
}

Sql isoTextOf(const Formula& f, const DateParts& date) {
  std::vector<Sql> texts{f.digitsOf(date.year, 4), "'-'", f.digitsOf(date.month, 2), "'-'", f.digitsOf(date.day, 2)};
  if (!date.time.empty()) texts.push_back(date.time);
  return f.concatenated(texts);
}

Sql timeOfSecond(Formula& f, const Sql& secondOfDay) {
  const Sql second = f.named(secondOfDay);
  return f.concatenated({"' '", f.digitsOf(f.sql.quotient(second, 3600), 2), "':'",
                         f.digitsOf(f.sql.quotient(second, 60) + " % 60", 2), "':'", f.digitsOf(second + " % 60", 2)});
}

// The inverse of dayNumberOf(). It counts in quarters of a day from 0000-03-01, so that every century has 146097 of
// them and every year 1461.
DateParts dateOfDayNumber(Formula& f, const Sql& dayNumber) {
  const SqlTemplate& quotient = f.sql.quotient;
  const Sql quarters = f.named(fmt::format("(({} + 306) * 4 + 3)", dayNumber));
  const Sql inCentury = f.named(fmt::format("({} * 4 + 3)", quotient(quarters + " % 146097", 4)));
  const Sql fifths = f.named(fmt::format("({} * 5 + 2)", quotient(inCentury + " % 1461", 4)));
  return {fmt::format("({} * 100 + {} + {})", quotient(quarters, 146097), quotient(inCentury, 1461),
                      quotient(fifths, 1530)),
          fmt::format("(({} + 2) % 12 + 1)", quotient(fifths, 153)),
          fmt::format("({} + 1)", quotient(fifths + " % 153", 5)), ""};
}

Sql checkedDate(Formula& f, const DateParts& parts) {
  const DateParts date{f.named(parts.year), f.named(parts.month), f.named(parts.day), parts.time};
  const Sql leapDay = choice(isLeapYear(date.year), "1", "0");
  if (!date.month.empty()) {
    const Sql days = fmt::format("CASE WHEN {0} = 2 THEN 28 + {1} WHEN {0} IN (4, 6, 9, 11) THEN 30 ELSE 31 END",
                                 date.month, leapDay);
    return onlyIf(fmt::format("{} BETWEEN 1 AND 9999 AND {} BETWEEN 1 AND 12 AND {} BETWEEN 1 AND {}", date.year,
                              date.month, date.day, days),
                  isoTextOf(f, date));
  }
  const Sql exists = fmt::format("{} BETWEEN 1 AND 9999 AND {} BETWEEN 1 AND 365 + {}", date.year, date.day, leapDay);
  DateParts found = dateOfDayNumber(f, onlyIf(exists, dayNumberOf(f, date.year, "1", date.day)));
  found.time = date.time;
  return isoTextOf(f, found);
}

// COBOL's edited pictures print the leading zero of two digits as a blank.
std::string shapeOf(const DatePattern& pattern) {
  using Part = DatePattern::Part;
  std::string shape;
  for (const DatePattern::Piece& piece : pattern.pieces()) {
    switch (piece.part) {
      case Part::Separator: shape += piece.separator == '.' ? "[.]" : std::string(1, piece.separator); break;
      case Part::LetterYear: shape += "[0-9A-Z][0-9]"; break;
      case Part::MonthName: shape += "[A-Za-z][A-Za-z][A-Za-z]"; break;
      case Part::Hour: shape += "[ 0-2][0-9]"; break;
      case Part::Minute:
      case Part::Second: shape += "[ 0-5][0-9]"; break;
      default:
        for (std::size_t i = 0; i < piece.width; ++i) shape += i == 0 && piece.width == 2 ? "[ 0-9]" : "[0-9]";
    }
  }
  return shape;
}

// 0 if it is no month.
Sql monthOfName(const Formula& f, const Sql& name) {
  const Sql place =
      f.sql.position("'  JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC'", fmt::format("upper({})", name));
  return f.sql.quotient(fmt::format("({} + 1)", place), 4);
}

// `digitsAt(offset, width)` gives the integer that a piece has. `text` is needed only for pieces with letters.
template <class DigitsAt>
Sql dateInPattern(Formula& f, const DatePattern& pattern, std::chrono::year pivot, const Sql& text, DigitsAt digitsAt) {
  using Part = DatePattern::Part;
  DateParts date{"", pattern.has(Part::DayOfYear) ? "" : "1", "1", ""};
  std::vector<Sql> seconds;
  const auto addTime = [&](const Sql& number, int limit, int unit) {
    seconds.push_back(fmt::format("{} * {}", onlyIf(fmt::format("{} < {}", number, limit), number), unit));
  };
  std::size_t offset = 0;
  for (const DatePattern::Piece& piece : pattern.pieces()) {
    const Sql number = digitsAt(offset, piece.width);
    switch (piece.part) {
      case Part::Year:
        date.year = piece.width == 4 ? number : yearInWindowOf(number, pattern.ownPivot().value_or(pivot));
        if (const auto base = pattern.baseYear()) date.year = fmt::format("({} + {})", number, int{*base});
        break;
      case Part::LetterYear:
        date.year =
            fmt::format("({} * 10 + {} + 1890)",
                        f.sql.position("'0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ'", f.sql.slice(text, offset + 1, 1)),
                        digitsAt(offset + 1, 1));
        break;
      case Part::Month: date.month = number; break;
      case Part::MonthName: date.month = monthOfName(f, f.sql.slice(text, offset + 1, 3)); break;
      case Part::Day:
      case Part::DayOfYear: date.day = number; break;
      case Part::Hour: addTime(number, 24, 3600); break;
      case Part::Minute: addTime(number, 60, 60); break;
      case Part::Second: addTime(number, 60, 1); break;
      case Part::Separator: break;
    }
    offset += piece.width;
  }
  // Of the values that stand for "no date", only a bare 9999 is also a valid date.
  if (date.month == "1") date.year = fmt::format("nullif({}, 9999)", date.year);
  if (!seconds.empty()) date.time = timeOfSecond(f, fmt::format("({})", join(seconds, " + ")));
  return checkedDate(f, date);
}

Sql dateInBits(Formula& f, const Sql& integer, const DateBits& bits, const Encoding& encoding) {
  const std::int64_t limit = std::int64_t{1} << 8 * bits.bytes;
  const bool fillsItem = encoding.bytes() == bits.bytes;
  // Zero and high values have no valid day, in any of the layouts.
  const Sql word = f.named(fillsItem ? fmt::format("(({0} % {1} + {1}) % {1})", integer, limit)
                                     : onlyIf(fmt::format("{} BETWEEN 0 AND {}", integer, limit - 1), integer));
  const auto field = [&](const BitField& place) {
    return fmt::format("({} % {})", f.sql.quotient(word, std::int64_t{1} << place.shift), place.mask() + 1);
  };
  DateParts date{"", bits.month.bits > 0 ? field(bits.month) : "", field(bits.day), ""};
  const Sql year = field(bits.year);
  date.year = bits.baseYear ? fmt::format("({} + {})", year, *bits.baseYear)
                            : yearInWindowOf(onlyIf(year + " < 100", year), encoding.conversion.pivot);
  if (bits.second.bits > 0) date.time = timeOfSecond(f, onlyIf(field(bits.second) + " < 86400", field(bits.second)));
  return checkedDate(f, date);
}

Sql dateInCount(Formula& f, const Sql& integer, const DateCount& count, const Encoding& encoding) {
  using std::chrono::days, std::chrono::seconds, std::chrono::sys_days, std::chrono::year;
  const std::int64_t perDay = days{1} / count.step;
  const std::int64_t least = (sys_days{year{1} / 1 / 1} - count.epoch).count() * perDay;
  const std::int64_t beyond = (sys_days{year{10'000} / 1 / 1} - count.epoch).count() * perDay;
  std::int64_t highValues = encoding.storage == Storage::Signed ? -1 : 0;
  if (encoding.storage == Storage::Unsigned) highValues = greatestNumberIn(encoding);
  const Sql isDate =
      fmt::format("{0} BETWEEN {1} AND {2} AND {0} NOT IN (0, {3})", integer, least, beyond - 1, highValues);
  const Sql steps = f.named(fmt::format("({} + {})", onlyIf(isDate, integer), -least));
  DateParts date = dateOfDayNumber(f, f.sql.quotient(steps, perDay));
  if (perDay > 1)
    date.time = timeOfSecond(f, fmt::format("({} % 86400)", f.sql.quotient(steps, seconds{1} / count.step)));
  if (count.step < seconds{1}) {
    const Sql fraction = steps + " % 1000000";
    date.time =
        f.concatenated({date.time, choice(fraction + " = 0", "''", f.concatenated({"'.'", f.digitsOf(fraction, 6)}))});
  }
  return isoTextOf(f, date);
}

}  // namespace

Sql dateOfCharacters(Formula& f, const Sql& characters, const Encoding& encoding) {
  const SqlFunctions& sql = f.sql;
  const auto pattern = std::get<DatePattern>(DateFormat::parse(encoding.conversion.dateFormat).layout());
  Sql written = characters;
  if (encoding.bytes() > pattern.width()) {
    // Blanks may stand on either side, but none that the pattern itself begins with may be missing.
    const Sql bare = f.named(sql.withoutTrailing(characters, ' '));
    const Sql fits = fmt::format("{} <= {}", sql.length(sql.withoutLeading(bare, ' ')), pattern.width());
    written = onlyIf(fits, sql.last(bare, pattern.width()));
  }
  written = f.named(written);
  const Sql text =
      f.named(onlyIf(sql.hasShape(written, shapeOf(pattern)), fmt::format("replace({}, ' ', '0')", written)));
  return dateInPattern(f, pattern, encoding.conversion.pivot, text, [&](std::size_t offset, std::size_t width) {
    return sql.integer(sql.slice(text, offset + 1, width));
  });
}

Sql dateOfWhole(Formula& f, const Whole& number, const Encoding& encoding) {
  const DateFormat format = DateFormat::parse(encoding.conversion.dateFormat);
  const Sql integer = integerOf(f, number);
  if (const auto* bits = std::get_if<DateBits>(&format.layout())) return dateInBits(f, integer, *bits, encoding);
  if (const auto* count = std::get_if<DateCount>(&format.layout())) return dateInCount(f, integer, *count, encoding);
  const auto& pattern = std::get<DatePattern>(format.layout());
  const Sql digits =
      f.named(onlyIf(fmt::format("{} BETWEEN 1 AND {}", integer, powerOfTen(pattern.width()) - 1), integer));
  return dateInPattern(f, pattern, encoding.conversion.pivot, "", [&](std::size_t offset, std::size_t width) {
    return fmt::format("({} % {})", f.sql.quotient(digits, powerOfTen(pattern.width() - offset - width)),
                       powerOfTen(width));
  });
}

}  // namespace tf::formula
