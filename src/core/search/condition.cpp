#include "core/search/condition.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/base/text.h"
#include "core/values/whole_number.h"

namespace tf::search {
namespace {

// The digits sort as the moments do, since each part has a fixed width. Without trailing zeros, a date equals its own
// midnight.
std::string dateDigits(std::string_view iso) {
  std::string digits;
  std::ranges::copy_if(iso, std::back_inserter(digits), isDigit);
  digits.resize(digits.find_last_not_of('0') + 1);
  return digits;
}

Operand realOperand(const Column& column, double value) {
  if (std::isnan(value)) return {};
  const bool narrows = column.type.kind == SqlKind::Single && std::abs(value) <= std::numeric_limits<float>::max();
  return narrows ? static_cast<double>(static_cast<float>(value)) : value;
}

std::size_t characterLength(std::string_view utf8) {
  std::size_t length = 1;
  while (length < utf8.size() && (static_cast<unsigned char>(utf8[length]) & 0xC0) == 0x80) ++length;
  return length;
}

bool relates(const Operand& left, Relation relation, const Operand& right) {
  switch (relation) {
    case Relation::Equal: return left == right;
    case Relation::Unequal: return left != right;
    case Relation::Less: return left < right;
    case Relation::AtLeast: return left >= right;
    case Relation::Greater: return left > right;
    case Relation::AtMost: return left <= right;
  }
  return false;
}

}  // namespace

Operand operandOf(const Column& column, const Cell& cell) {
  if (cell.isNull()) return {};
  // A program sees such a number rounded to its decimals, whatever noise arithmetic has left in the column.
  if (column.stored.encoding.conversion.isReal) {
    const auto unitsInOne = static_cast<double>(powerOfTen(column.type.scale));
    const std::optional<ExactNumber> number =
        cell.kind() == Cell::Kind::Real
            ? ExactNumber::parse(
                  fmt::format("{:.{}f}", std::round(cell.real() * unitsInOne) / unitsInOne, column.type.scale))
            : ExactNumber::of(cell);
    return number ? Operand(*number) : Operand();
  }
  switch (column.type.kind) {
    case SqlKind::Text:
    case SqlKind::Binary: return std::string(cell.text());
    case SqlKind::Date:
    case SqlKind::Timestamp: return dateDigits(cell.text());
    case SqlKind::Single:
    case SqlKind::Double:
      return realOperand(column, cell.kind() == Cell::Kind::Real ? cell.real() : static_cast<double>(cell.integer()));
    default: break;
  }
  std::optional<ExactNumber> number = ExactNumber::of(cell);
  return number ? Operand(std::move(*number)) : Operand();
}

// On a mismatch, only the latest run is made longer. That suffices, so the time is at most the product of the two
// lengths.
bool LikePattern::matches(std::string_view text) const {
  std::size_t part = 0;
  std::size_t afterRun = 0;
  std::string_view textAfterRun;
  while (!text.empty()) {
    const Part* next = part < parts.size() ? &parts[part] : nullptr;
    if (next != nullptr && next->kind == Part::Kind::AnyRun) {
      afterRun = ++part;
      textAfterRun = text;
    } else if (next != nullptr && (next->kind == Part::Kind::AnyCharacter || text.starts_with(next->character))) {
      text.remove_prefix(characterLength(text));
      ++part;
    } else if (afterRun > 0) {
      textAfterRun.remove_prefix(characterLength(textAfterRun));
      text = textAfterRun;
      part = afterRun;
    } else {
      return false;
    }
  }
  while (part < parts.size() && parts[part].kind == Part::Kind::AnyRun) ++part;
  return part == parts.size();
}

std::string LikePattern::prefix() const {
  std::string text;
  for (const Part& part : parts) {
    if (part.kind != Part::Kind::Character) break;
    text += part.character;
  }
  return text;
}

void negate(Test& test) {
  if (test.kind == Test::Kind::All || test.kind == Test::Kind::Any) {
    test.kind = test.kind == Test::Kind::All ? Test::Kind::Any : Test::Kind::All;
    for (Test& part : test.parts) negate(part);
    return;
  }
  // Relation lists each one beside its opposite.
  test.relation = static_cast<Relation>(raw(test.relation) ^ 1U);
  test.negated = !test.negated;
}

bool passes(const Test& test, const std::vector<Operand>& row) {
  const auto partPasses = [&row](const Test& part) { return passes(part, row); };
  if (test.kind == Test::Kind::All) return std::ranges::all_of(test.parts, partPasses);
  if (test.kind == Test::Kind::Any) return std::ranges::any_of(test.parts, partPasses);
  const Operand& value = row[test.column];
  if (test.kind == Test::Kind::IsNull) return isNull(value) != test.negated;
  if (isNull(value)) return false;
  if (test.kind == Test::Kind::Like) return test.pattern.matches(std::get<std::string>(value)) != test.negated;
  return relates(value, test.relation, test.value);
}

}  // namespace tf::search
