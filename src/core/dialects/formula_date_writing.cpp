// From SQL's dates to stored ones. The engines' own date functions raise errors or depend on settings, so this is
// slicing and arithmetic on the digits YYYYMMDDHHMISSffffff.
#include "core/dialects/formula_codecs.h"
#include "core/values/date_format.h"

namespace tf::formula {
namespace {

struct DigitRun {
  std::size_t offset = 0;
  std::size_t length = 0;
};
constexpr DigitRun kYearDigits{0, 4};
constexpr DigitRun kMonthDigits{4, 2};
constexpr DigitRun kDayDigits{6, 2};
constexpr DigitRun kHourDigits{8, 2};
constexpr DigitRun kMinuteDigits{10, 2};
constexpr DigitRun kSecondDigits{12, 2};
constexpr DigitRun kMicrosecondDigits{14, 6};

class DateWriter {
 public:
  DateWriter(Formula& f, const Sql& value, bool hasTime)
      : f_(f), whole_((hasTime ? f.sql.digitsOfTimestamp : f.sql.digitsOfDate)(value)) {}

  // Pieces that are neighbours among the digits too make one slice, so YYMMDD needs no subquery.
  Sql textIn(const DatePattern& pattern) {
    std::vector<Sql> texts;
    DigitRun run;
    for (const DatePattern::Piece& piece : pattern.pieces()) {
      const std::optional<DigitRun> next = runOf(piece, pattern);
      if (next && run.length > 0 && run.offset + run.length == next->offset) {
        run.length += next->length;
        continue;
      }
      if (run.length > 0) texts.push_back(text(run));
      run = next.value_or(DigitRun());
      if (!next) texts.push_back(computed(piece, pattern));
    }
    if (texts.empty()) return f_.sql.slice(whole_, run.offset + 1, run.length);
    if (run.length > 0) texts.push_back(text(run));
    return f_.concatenated(texts);
  }

  Sql numberIn(const DateBits& bits) {
    const auto holding = [](const BitField& field, const Sql& value) {
      return fmt::format("{} * {}", value, std::uint64_t{1} << field.shift);
    };
    const Sql year = number(kYearDigits);
    Sql sum = holding(bits.year,
                      bits.baseYear ? fmt::format("({} - {})", year, *bits.baseYear) : fmt::format("{} % 100", year));
    if (bits.month.bits > 0) sum += " + " + holding(bits.month, number(kMonthDigits));
    sum += " + " + holding(bits.day, bits.month.bits > 0 ? number(kDayDigits) : dayOfYear());
    if (bits.second.bits > 0) sum += " + " + holding(bits.second, secondOfDay());
    return fmt::format("({})", sum);
  }

  Sql numberIn(const DateCount& count) {
    using std::chrono::days, std::chrono::seconds, std::chrono::sys_days, std::chrono::year;
    Sql elapsed = fmt::format("({} - {})", dayNumber(), (count.epoch - sys_days{year{1} / 1 / 1}).count());
    if (count.step < days{1}) elapsed = fmt::format("({} * 86400 + {})", elapsed, secondOfDay());
    if (count.step < seconds{1}) elapsed = fmt::format("({} * 1000000 + {})", elapsed, number(kMicrosecondDigits));
    return elapsed;
  }

 private:
  using Part = DatePattern::Part;

  static std::optional<DigitRun> runOf(const DatePattern::Piece& piece, const DatePattern& pattern) {
    switch (piece.part) {
      case Part::Year:
        if (pattern.baseYear()) return std::nullopt;
        return DigitRun{kYearDigits.length - piece.width, piece.width};
      case Part::Month: return kMonthDigits;
      case Part::Day: return kDayDigits;
      case Part::Hour: return kHourDigits;
      case Part::Minute: return kMinuteDigits;
      case Part::Second: return kSecondDigits;
      default: return std::nullopt;
    }
  }

  Sql computed(const DatePattern::Piece& piece, const DatePattern& pattern) {
    if (piece.part == Part::Separator) return repeated({&piece.separator, 1});
    if (piece.part == Part::DayOfYear) return f_.digitsOf(f_.sql.greatest(dayOfYear(), 0), piece.width);
    if (piece.part == Part::MonthName)
      return f_.sliceAt("'JANFEBMARAPRMAYJUNJULAUGSEPOCTNOVDEC'", number(kMonthDigits) + " * 3 - 2", 3);
    if (const std::optional<std::chrono::year> base = pattern.baseYear())
      return f_.digitsOf(fmt::format("abs({} - {})", number(kYearDigits), int{*base}), piece.width);
    // The decade from the 1900s on, as a digit and then a letter.
    const Sql decade = f_.sliceAt("'0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ'", number({0, 3}) + " - 189", 1);
    return f_.concatenated({decade, text({3, 1})});
  }

  Sql text(const DigitRun& run) {
    whole_ = f_.named(whole_);
    return f_.sql.slice(whole_, run.offset + 1, run.length);
  }
  Sql number(const DigitRun& run) { return f_.sql.integer(text(run)); }

  Sql dayNumber() {
    const Sql year = number(kYearDigits);
    return dayNumberOf(f_, year, number(kMonthDigits), number(kDayDigits));
  }
  Sql dayOfYear() {
    const Sql day = dayNumber();
    return f_.named(fmt::format("({} - {} + 1)", day, dayNumberOf(f_, number(kYearDigits), "1", "1")));
  }
  Sql secondOfDay() {
    return fmt::format("({} * 3600 + {} * 60 + {})", number(kHourDigits), number(kMinuteDigits), number(kSecondDigits));
  }

  Formula& f_;
  Sql whole_;
};

}  // namespace

// In a year that begins with March, the leap day comes last, and every five months have 153 days.
Sql dayNumberOf(Formula& f, const Sql& year, const Sql& month, const Sql& day) {
  const SqlTemplate& quotient = f.sql.quotient;
  const Sql sinceMarch = fmt::format("(({} + 9) % 12)", month);
  const Sql years = f.named(fmt::format("({} - {})", year, quotient(sinceMarch, 10)));
  return f.named(fmt::format("(365 * {} + {} - {} + {} + {} + {} - 307)", years, quotient(years, 4),
                             quotient(years, 100), quotient(years, 400),
                             quotient(fmt::format("(153 * {} + 2)", sinceMarch), 5), day));
}

Sql hexOfDate(Formula& f, const Sql& value, const Encoding& encoding, Style style) {
  const DateFormat format = DateFormat::parse(encoding.conversion.dateFormat);
  DateWriter writer(f, value, format.hasTime());
  if (const auto* bits = std::get_if<DateBits>(&format.layout()))
    return hexOfWhole(f, wholeOfInteger(f, writer.numberIn(*bits)), encoding, style);
  if (const auto* count = std::get_if<DateCount>(&format.layout()))
    return hexOfWhole(f, wholeOfInteger(f, writer.numberIn(*count)), encoding, style);
  const Sql text = writer.textIn(std::get<DatePattern>(format.layout()));
  if (encoding.storage == Storage::Text) return paddedAsText(f, f.sql.hexOfAscii(text), encoding, style);
  const Sql digits = encoding.storage == Storage::Zoned ? f.named(text) : text;
  return hexOfWhole(f, {digits, "1 = 0", f.sql.integer(digits)}, encoding, style);
}

}  // namespace tf::formula
