#include "core/dialects/formula.h"

#include <algorithm>

#include "core/base/text.h"

namespace tf::formula {

Sql repeated(std::string_view unit, std::size_t count) {
  Sql literal = "'";
  while (count-- > 0) literal += unit;
  return literal + "'";
}

Sql Formula::named(const Sql& value) {
  // A subquery costs more than computing something this short twice.
  constexpr std::size_t kLongestRepeated = 72;
  if (value.size() <= kLongestRepeated) return value;
  const auto isUsed = [&](const Sql& name) { return value.find(name) != Sql::npos; };
  std::size_t earliest = steps_.size();
  while (earliest > 0 && std::ranges::none_of(steps_[earliest - 1].names, isUsed)) --earliest;
  Step& step = earliest < steps_.size() ? steps_[earliest] : steps_.emplace_back();
  Sql name = fmt::format("v{}$", ++names_);
  step.names.push_back(name);
  step.definitions.push_back(fmt::format("{} AS {}", value, name));
  return name;
}

// WITH keeps the nesting flat, for SQLite's parser. OFFSET keeps a planner from copying a value into each of its uses.
Sql Formula::finished(const Sql& result) const {
  if (steps_.empty()) return result;
  std::vector<Sql> queries;
  for (std::size_t i = 0; i < steps_.size(); ++i) {
    const Sql values = join(steps_[i].definitions, ", ");
    queries.push_back(fmt::format("step{}$ AS (SELECT {} LIMIT 1 OFFSET 0)", i + 1,
                                  i == 0 ? values : fmt::format("*, {} FROM step{}$", values, i)));
  }
  return fmt::format("(WITH {}\n      SELECT {} FROM step{}$)", join(queries, ",\n      "), result, steps_.size());
}

Sql Formula::concatenated(const std::vector<Sql>& texts) const {
  return texts.size() == 1 ? texts[0] : sql.concatenation(join(texts, sql.betweenConcatenated));
}

Sql Formula::sliceAt(const Sql& text, const Sql& position, std::size_t length) const {
  return sql.slice(text, sql.smallInteger(position), length);
}

Sql Formula::first(const Sql& text, const Sql& length) const { return sql.slice(text, 1, sql.smallInteger(length)); }

Sql Formula::paddedLeft(const Sql& text, std::size_t length, std::string_view unit) const {
  return length == 0 ? "''" : sql.last(concatenated({repeated(unit, length / unit.size()), text}), length);
}

Sql Formula::paddedRight(const Sql& text, std::size_t length, std::string_view unit) const {
  return sql.slice(concatenated({text, repeated(unit, length / unit.size())}), 1, length);
}

Sql Formula::digitsOf(const Sql& integer, std::size_t digits) const {
  return paddedLeft(sql.text(integer), digits, "0");
}

Sql Formula::integerInHex(const Sql& hex, std::size_t offset, std::size_t digits) const {
  if (!sql.integerOfHex.text.empty()) return sql.integerOfHex(sql.slice(hex, offset + 1, digits));
  std::vector<Sql> terms;
  for (std::size_t i = 1; i <= digits; ++i) {
    const Sql digit = sql.position("'123456789ABCDEF'", sql.slice(hex, offset + i, 1));
    terms.push_back(i == digits ? digit : fmt::format("{} * {}", digit, std::uint64_t{1} << 4 * (digits - i)));
  }
  return fmt::format("({})", join(terms, " + "));
}

}  // namespace tf::formula
