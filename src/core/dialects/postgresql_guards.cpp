// The server reads every guard of a table anew for each statement, so they are as short as they can be. They are also
// spelled as the server prints them, apart from casts and parentheses, so that a changed one can be told.
#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/base/text.h"
#include "core/dialects/guards.h"

namespace tf {
namespace {

// "5", "[0-578]", or "." for all sixteen. The digits are in ascending order.
std::string hexDigitClass(const std::string& digits) {
  if (digits.size() == 1) return digits;
  if (digits.size() == 16) return ".";
  std::string set;
  for (std::size_t first = 0, last = 0; first < digits.size(); first = ++last) {
    while (last + 1 < digits.size() && digits[last + 1] == digits[last] + 1) ++last;
    set += last - first > 2 ? std::string{digits[first], '-', digits[last]} : digits.substr(first, last - first + 1);
  }
  return "[" + set + "]";
}

// A regular expression for just these strings of hex digits, none of which begins another.
std::string patternOfHex(const std::vector<std::string>& strings) {
  if (strings.at(0).empty()) return "";
  std::map<char, std::vector<std::string>> restsByDigit;
  for (const std::string& hex : strings) restsByDigit[hex[0]].push_back(hex.substr(1));
  std::map<std::string, std::string> digitsByRest;
  for (const auto& [digit, rests] : restsByDigit) digitsByRest[patternOfHex(rests)] += digit;
  std::vector<std::string> branches;
  for (const auto& [rest, digits] : digitsByRest) branches.push_back(hexDigitClass(digits) + rest);
  return branches.size() == 1 ? branches[0] : "(" + join(branches, "|") + ")";
}

class PostgresqlGuards final : public GuardWriter {
 public:
  using GuardWriter::GuardWriter;

 protected:
  [[nodiscard]] std::string nameEnding(const Table& /*table*/) const override { return std::string(kGuardMark); }

  [[nodiscard]] Terms typeTerms(const Column& column) const override {
    if (column.type.kind != SqlKind::Binary) return {};
    return {fmt::format("length({}) <= {}", column.name, column.type.length)};
  }

  // Any numeric column takes NaN, which counts as above every number.
  [[nodiscard]] NumberRange rangeOfType(const SqlType& type) const override {
    NumberRange range = GuardWriter::rangeOfType(type);
    if (type.kind == SqlKind::Decimal) range.greatest = "NaN";
    return range;
  }

  // In quotes it takes the column's type, and needs no cast.
  [[nodiscard]] std::string numberLiteral(const std::string& number) const override { return "'" + number + "'"; }

  [[nodiscard]] Terms realTerms(const Column& column) const override {
    const bool isIeee = column.stored.encoding.storage == Storage::IeeeReal;
    return isIeee ? Terms{column.name + " <> 'NaN'"} : GuardWriter::realTerms(column);
  }

  [[nodiscard]] Terms beginsUnit(const Column& column, TimeUnit unit) const override {
    if (unit == TimeUnit::Day || unit == TimeUnit::Microsecond) return {};
    if (unit < TimeUnit::Day)
      return {fmt::format("date_part('{}', {}) = 1", unit == TimeUnit::Year ? "doy" : "day", column.name)};
    const std::string_view field = unit == TimeUnit::Hour ? "hour" : unit == TimeUnit::Minute ? "minute" : "second";
    return {fmt::format("date_trunc('{0}', {1}) = {1}", field, column.name)};
  }

  // A pattern can name only characters of the database's encoding, which a script does not know. So any text but plain
  // ASCII is matched as the hex digits of its UTF-8.
  [[nodiscard]] std::string holdsOnly(const std::string& text, const Repertoire& repertoire) const override {
    // No text has a NUL, and allowing it shortens the pattern.
    std::vector<std::string> characters{"00"};
    for (const auto& [first, last] : repertoire) {
      for (unsigned code = first; code <= last; ++code)
        characters.push_back(lowerCase(toHex(asBytes(utf8Of(static_cast<char16_t>(code))))));
    }
    std::string pattern = patternOfHex(characters);
    if (!pattern.starts_with('(')) pattern = "(" + pattern + ")";
    const std::string whole = fmt::format("encode(convert_to({}, 'UTF8'), 'hex') ~ '^{}*$'", text, pattern);
    return hasAllOfAscii(repertoire) ? anyOf({text + " !~ '[^ -~]'", whole}) : whole;
  }

  [[nodiscard]] std::string isUnlike(const std::string& text, const std::string& pattern) const override {
    return fmt::format("{} !~~ '{}'", text, pattern);
  }

  [[nodiscard]] std::string placeOfPoint(const std::string& text) const override {
    return fmt::format("strpos({} || '.', '.')", text);
  }
};

}  // namespace

const GuardWriter& postgresqlGuards() {
  static const PostgresqlGuards kGuards(postgresqlDialect());
  return kGuards;
}

}  // namespace tf
