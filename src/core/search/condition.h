// A condition as a tree over one table's columns, and what it means. Each language that has conditions builds this
// tree. It is judged here and not by an engine, so it gives the same answer on all of them, and on a source's records.
#pragma once

#include <variant>

#include "core/plan/plan.h"
#include "core/values/decimal_text.h"

namespace tf::search {

// NULL, or a value in the one form that all of its column's values take. Text is UTF-8, and a date is its digits.
using Operand = std::variant<std::monostate, ExactNumber, double, std::string>;

// A date's cell is ISO text. A cell that is no value of the column's type counts as NULL.
Operand operandOf(const Column& column, const Cell& cell);
inline bool isNull(const Operand& operand) { return std::holds_alternative<std::monostate>(operand); }

struct LikePattern {
  struct Part {
    enum class Kind : std::uint8_t { Character, AnyCharacter, AnyRun } kind;
    // In UTF-8.
    std::string character;
  };
  std::vector<Part> parts;

  [[nodiscard]] bool matches(std::string_view text) const;
  // What every match begins with.
  [[nodiscard]] std::string prefix() const;
};

enum class Relation : std::uint8_t { Equal, Unequal, Less, AtLeast, Greater, AtMost };
inline constexpr auto kRelationSymbols = enumNames<Relation>("=", "<>", "<", ">=", ">", "<=");

// There is no NOT: negate() moves it into the leaves. A comparison with NULL fails whether or not it is negated, which
// gives SQL's answers without its third truth value.
struct Test {
  enum class Kind : std::uint8_t { All, Any, Compare, Like, IsNull };
  Kind kind = Kind::All;
  std::vector<Test> parts;
  ColumnIndex column = 0;
  Relation relation = Relation::Equal;
  Operand value;
  LikePattern pattern;
  // For Like and IsNull.
  bool negated = false;
};

struct SortKey {
  ColumnIndex column = 0;
  bool descending = false;
};

struct Search {
  Test test;
  std::vector<SortKey> order;
  // Every column that the test and the order name, and perhaps more than once.
  std::vector<ColumnIndex> columns;
};

void negate(Test& test);

// `row` is by column, and needs only those that the test names.
bool passes(const Test& test, const std::vector<Operand>& row);

}  // namespace tf::search
