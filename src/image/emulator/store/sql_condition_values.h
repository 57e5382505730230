// How a condition compares values. It is the same on every engine, since no engine has the last word.
#pragma once

#include <variant>

#include "core/plan/plan.h"
#include "image/emulator/store/exact_number.h"
#include "image/emulator/store/sql_condition_tokens.h"

namespace tf::where {

// NULL, or a value in the one form that all of its column's values take. Text is UTF-8, and a date is its digits.
using Operand = std::variant<std::monostate, ExactNumber, double, std::string>;

Operand operandOf(const Column& column, const Cell& cell);
// Refuses a literal that does not suit the column.
Operand operandOf(const Column& column, const Token& literal);

class LikePattern {
 public:
  LikePattern() = default;
  // `escape` may be null.
  LikePattern(const Column& column, const Token& pattern, const Token* escape);

  [[nodiscard]] bool matches(std::string_view text) const;
  // What every match begins with.
  [[nodiscard]] std::string prefix() const;

 private:
  struct Part {
    enum class Kind : std::uint8_t { Character, AnyCharacter, AnyRun } kind;
    std::string character;
  };
  std::vector<Part> parts_;
};

}  // namespace tf::where
