// SQLite stores any value in any column, so its guards also test each value's type, length and form.
#include <fmt/core.h>

#include "core/base/text.h"
#include "core/dialects/guards.h"
#include "core/values/charset.h"
#include "core/values/decimal_text.h"
#include "core/values/whole_number.h"

namespace tf {
namespace {

// Control characters go through char(), so that the schema can be printed and dumped.
std::string inSqliteLiteral(char16_t character) {
  if (character < ' ' || (character >= 0x7F && character <= 0xA0))
    return fmt::format("' || char({}) || '", unsigned{character});
  return character == '\'' ? "''" : utf8Of(character);
}

class SqliteGuards final : public GuardWriter {
 public:
  using GuardWriter::GuardWriter;

 protected:
  [[nodiscard]] std::string nameEnding(const Table& /*table*/) const override { return std::string(kGuardMark); }

  [[nodiscard]] Terms typeTerms(const Column& column) const override {
    const SqlKind kind = column.type.kind;
    Terms terms{fmt::format("typeof({}) IN ('{}', 'null')", column.name, lowerCase(dialect().typeName(column.type)))};
    if (kind == SqlKind::Text || kind == SqlKind::Binary)
      terms.push_back(fmt::format("length({}) <= {}", column.name, column.type.length));
    // Most functions see text only up to its first NUL.
    if (kind == SqlKind::Text || kind == SqlKind::DecimalText || kind == SqlKind::Timestamp)
      terms.push_back(fmt::format("instr({}, char(0)) = 0", column.name));
    return terms;
  }

  [[nodiscard]] NumberRange rangeOfType(const SqlType& /*type*/) const override {
    return GuardWriter::rangeOfType({SqlKind::BigInt});
  }

  [[nodiscard]] Terms realTerms(const Column& column) const override {
    if (column.stored.encoding.conversion.isReal) return scaledRealTerms(column);
    if (column.type.kind != SqlKind::Single) return GuardWriter::realTerms(column);
    return {anyOf({withinMagnitude(column), fmt::format("abs({}) = 9e999", column.name)})};
  }

  // date() takes any day up to the 31st, and moves on to the next month only when it has to calculate.
  [[nodiscard]] Terms beginsUnit(const Column& column, TimeUnit unit) const override {
    const std::string& name = column.name;
    const bool isDate = column.type.kind == SqlKind::Date;
    const std::string day = isDate ? name : fmt::format("substr({}, 1, 10)", name);
    Terms terms{fmt::format("date({0}) IS {0}", day),
                fmt::format("(substr({0}, 9, 2) <= '28' OR date({1}, '+0 days') IS {1})", name, day)};
    const auto endsWith = [&](std::string_view pattern) {
      terms.push_back(fmt::format("{} GLOB '{}'", name, pattern));
    };
    if (unit == TimeUnit::Year) endsWith("*-01-01");
    if (unit == TimeUnit::Month) endsWith("*-01");
    if (isDate) return terms;
    terms.push_back(fmt::format("substr({}, 11, 9) GLOB ' [0-2][0-9]:{}:{}' AND substr({}, 12, 2) <= '23'", name,
                                unit == TimeUnit::Hour ? "00" : "[0-5][0-9]",
                                unit <= TimeUnit::Minute ? "00" : "[0-5][0-9]", name));
    terms.push_back(fmt::format("substr({}, 20, 1) IN ('', '.') AND length({}) <= {}", name, name, kLongestIso));
    terms.push_back(
        fmt::format("substr({}, 21) NOT GLOB '*[^{}]*'", name, unit == TimeUnit::Microsecond ? "0-9" : "0"));
    return terms;
  }

  // GLOB reads bytes that are not UTF-8 as U+FFFD, so the real ones are taken out first.
  [[nodiscard]] std::string holdsOnly(const std::string& text, const Repertoire& repertoire) const override {
    Repertoire ranges = repertoire;
    std::string rest = withoutBracketSigns(text, ranges);
    if (ranges.back().first == Charset::kUndefined && ranges.back().last == Charset::kUndefined) {
      ranges.pop_back();
      rest = fmt::format("replace({}, char({}), '')", rest, unsigned{Charset::kUndefined});
    }
    std::string set;
    for (const auto& [first, last] : ranges)
      set += inSqliteLiteral(first) + (last > first ? "-" + inSqliteLiteral(last) : "");
    const std::string whole = fmt::format("{} NOT GLOB ('*[^{}]*')", rest, set);
    return hasAllOfAscii(repertoire) ? anyOf({text + " NOT GLOB '*[^ -~]*'", whole}) : whole;
  }

  // A pragma can change what LIKE means, and SQLite's manual warns against it in a schema.
  [[nodiscard]] std::string isUnlike(const std::string& text, const std::string& pattern) const override {
    return fmt::format("{} NOT GLOB '{}'", text, replaceAll(replaceAll(pattern, "%", "*"), "_", "?"));
  }

 private:
  // The same arithmetic as the codec's, in units of the last decimal.
  static Terms scaledRealTerms(const Column& column) {
    const std::size_t scale = column.type.scale;
    const std::string units = fmt::format("{} * {}", column.name, powerOfTen(scale));
    const auto inUnits = [scale](const std::string& bound) { return unscaled(bound, scale).value_or(Unscaled()).text; };
    Terms choices;
    for (const NumberRange& range : numberRangesOf(column.stored.encoding)) {
      choices.push_back(
          fmt::format("round({}) BETWEEN {} AND {}", units, inUnits(range.least), inUnits(range.greatest)));
      if (range.decimals < scale)
        choices.back() += fmt::format(" AND round({}) % {} = 0", units, powerOfTen(scale - range.decimals));
    }
    return {anyOf(choices),
            fmt::format("abs({0} - round({0})) <= {1} + abs({0}) * {2}", units, kNoiseInUnits, kRelativeNoise)};
  }
};

}  // namespace

const GuardWriter& sqliteGuards() {
  static const SqliteGuards kGuards(sqliteDialect());
  return kGuards;
}

}  // namespace tf
