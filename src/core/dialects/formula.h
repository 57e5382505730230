// The means of writing one SQL expression for any engine: its functions, and names for values that are used twice.
#pragma once

#include <fmt/core.h>

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace tf {

// SQL with {0}, {1} and so on for its arguments.
struct SqlTemplate {
  std::string_view text;

  template <class... Arguments>
  std::string operator()(const Arguments&... arguments) const {
    return fmt::format(fmt::runtime(text), arguments...);
  }
};

// How an engine spells what formulas need. Integers have 64 bits, positions count from 1, and hex is in upper case.
// The engines differ in what least, greatest and the hex functions make of NULL. The rest give NULL for it.
struct SqlFunctions {
  // Text.
  SqlTemplate concatenation{"({0})"};
  std::string_view betweenConcatenated = " || ";
  SqlTemplate length{"length({0})"};
  // Text, position and length.
  SqlTemplate slice{"substr({0}, {1}, {2})"};
  SqlTemplate from{"substr({0}, {1})"};
  SqlTemplate last{"right({0}, {1})"};
  // Of {1} in {0}, or 0.
  SqlTemplate position{"instr({0}, {1})"};
  SqlTemplate withoutLeading{"ltrim({0}, '{1}')"};
  SqlTemplate withoutTrailing{"rtrim({0}, '{1}')"};
  // From its ASCII code, which is not 0.
  SqlTemplate character;
  // Text in which a slice cannot cut a character in two. Only its ASCII characters need stay as they are.
  SqlTemplate sliceable{"{0}"};

  // Conditions on text. {1} has a character, or a class such as [0-9], for each place.
  SqlTemplate hasShape;
  SqlTemplate hasOnlyDigits;
  // It may be false of control characters.
  SqlTemplate isAscii;

  // Numbers.
  SqlTemplate quotient{"({0} / {1})"};
  SqlTemplate least{"least({0}, {1})"};
  SqlTemplate greatest{"greatest({0}, {1})"};
  // From 0 to 62.
  SqlTemplate powerOfTwo;
  // An integer as slice and from need it.
  SqlTemplate smallInteger{"{0}"};
  SqlTemplate integer;
  SqlTemplate text{"CAST({0} AS text)"};
  // A decimal column's value, or NULL if it is not a number.
  SqlTemplate finiteDecimal{"{0}"};
  // A condition, which is true of negative zero too.
  SqlTemplate hasSignBit{"{0} < 0"};
  // A double's IEEE bits, without its sign.
  SqlTemplate bitsOfMagnitude;
  // The double {0} * 2^{1}, for two integers. It does not overflow.
  SqlTemplate timesPowerOfTwo;
  // Empty if the engine holds none.
  std::string_view infinity;

  // A date column as YYYYMMDD, and a timestamp column as YYYYMMDDHHMISS and six decimals. NULL if they cannot be.
  SqlTemplate digitsOfDate;
  SqlTemplate digitsOfTimestamp;
  // Text as a value for a column of the type {1}.
  SqlTemplate typed{"{0}"};

  // Hex. The last {1} digits of an integer in two's complement.
  SqlTemplate hexOfInteger;
  // Of at most 15 digits. Empty if the engine has no function for it.
  SqlTemplate integerOfHex;
  SqlTemplate hexOfBinary{"hex({0})"};
  SqlTemplate hexOfAscii{"hex({0})"};
  SqlTemplate hexOfUtf8{"hex({0})"};
  // The hex of UTF-8, or NULL if the database may be unable to hold those characters.
  SqlTemplate storableUtf8{"{0}"};
  SqlTemplate binaryOfHex;
  SqlTemplate textOfUtf8;
  // These join the text {1} for each byte, or each UTF-8 character, of the hex {0}. It has at most {2} bytes.
  SqlTemplate forEachByte;
  SqlTemplate forEachCharacter;
  // What {1} calls the hex of that byte or character. They may repeat {0}.
  SqlTemplate eachByte;
  SqlTemplate eachCharacter;
  // The hex, so that it compares as its bytes do.
  SqlTemplate comparable{"{0}"};
};

namespace formula {

// An expression that can stand as an operand, unless it is a condition.
using Sql = std::string;

// No formula may raise an error, and a planner may evaluate an arm of CASE that is not taken. So a guard goes around
// the operand and makes it NULL, and never around the operation that could fail.
inline Sql onlyIf(const Sql& condition, const Sql& value) {
  return fmt::format("CASE WHEN {} THEN {} END", condition, value);
}
inline Sql choice(const Sql& condition, const Sql& value, const Sql& otherwise) {
  return fmt::format("CASE WHEN {} THEN {} ELSE {} END", condition, value, otherwise);
}
// A literal. The unit has no quote or backslash.
Sql repeated(std::string_view unit, std::size_t count = 1);

class Formula {
 public:
  explicit Formula(const SqlFunctions& functions) : sql(functions) {}

  // Something short that stands for the value within this formula. Unless the value is short itself, it is computed
  // once, whether or not a CASE goes on to use it.
  Sql named(const Sql& value);
  // `result`, preceded by what the names in it stand for.
  [[nodiscard]] Sql finished(const Sql& result) const;

  [[nodiscard]] Sql concatenated(const std::vector<Sql>& texts) const;
  // Like sql.slice and sql.from, for a position or length that is computed.
  [[nodiscard]] Sql sliceAt(const Sql& text, const Sql& position, std::size_t length) const;
  [[nodiscard]] Sql first(const Sql& text, const Sql& length) const;
  // These cut what is too long.
  [[nodiscard]] Sql paddedLeft(const Sql& text, std::size_t length, std::string_view unit) const;
  [[nodiscard]] Sql paddedRight(const Sql& text, std::size_t length, std::string_view unit) const;
  // The last digits of an integer that is not negative.
  [[nodiscard]] Sql digitsOf(const Sql& integer, std::size_t digits) const;
  // The number in at most 15 digits of the hex, from the digit `offset` on. The hex should be a name.
  [[nodiscard]] Sql integerInHex(const Sql& hex, std::size_t offset, std::size_t digits) const;

  const SqlFunctions& sql;

 private:
  // Each is a query for one row, and may use the names of those before it.
  struct Step {
    std::vector<Sql> names;
    std::vector<Sql> definitions;
  };

  std::vector<Step> steps_;
  std::size_t names_ = 0;
};

}  // namespace formula
}  // namespace tf
