// SQLite's functions for formulas. Any column may hold a value of any type. Version 3.35 has no unhex(), and may have
// been built without the mathematical functions, so recursive queries do their work.
#include "core/dialects/formula.h"
#include "core/dialects/formulas.h"

namespace tf {
namespace {

// || keeps a NUL within text, where group_concat() may not, and the recursion fixes the order. The first round only
// takes the first byte or character.
std::string sqliteLoop(std::string_view digitsOfEach, std::string_view piece) {
  return fmt::format(
      "(WITH RECURSIVE loop$(each$, rest$, done$) AS (SELECT NULL, {{0}}, NULL UNION ALL\n"
      "        SELECT substr(rest$, 1, {0}), substr(rest$, 1 + {0}),\n"
      "        coalesce(done$ || {1}, '') FROM loop$ WHERE each$ IS NOT '' AND rest$ NOTNULL)\n"
      "      SELECT done$ FROM loop$ WHERE each$ = '')",
      digitsOfEach, piece);
}

// The bytes of the hex {0}, as text that may not be valid.
std::string sqliteUnhex() {
  std::string everyByte;
  for (int byte = 0; byte <= 0xFF; ++byte) everyByte += fmt::format("{:02X}", byte);
  constexpr SqlTemplate kDigit{"instr('123456789ABCDEF', substr(each$, {0}, 1))"};
  return sqliteLoop("2", fmt::format("substr(X'{}', {} * 16 + {} + 1, 1)", everyByte, kDigit(1), kDigit(2)));
}

// It brings the magnitude x$ to between 1 and 2, as far as a double's exponent e$ allows. Each step is exact, and moves
// by$ bits for as long as that is not too far.
std::string sqliteDoubleBits() {
  constexpr SqlTemplate kNext{
      "CASE WHEN x$ >= 1 << by$ AND e$ + by$ <= 2047 THEN {0} WHEN x$ * (1 << by$) < 2 AND e$ > by$ THEN {1} ELSE {2} "
      "END"};
  return fmt::format(
      "(WITH RECURSIVE scale$(x$, e$, by$) AS (SELECT abs({{0}} * 1.0), 1023, 32 UNION ALL\n"
      "        SELECT {},\n        {},\n        {}\n        FROM scale$ WHERE by$ > 0)\n"
      "      SELECT ((e$ - 1) << 52) + CAST(iif(e$ = 2047, 1, x$) * (1 << 52) AS INTEGER) FROM scale$ WHERE by$ = 0)",
      kNext("x$ / (1 << by$)", "x$ * (1 << by$)", "x$"), kNext("e$ + by$", "e$ - by$", "e$"),
      kNext("by$", "by$", "by$ / 2"));
}

// A shift can give only so great a power of 2, so it takes several.
constexpr std::string_view kSqliteScaling =
    "(WITH RECURSIVE scale$(x$, e$) AS (SELECT {0} * 1.0, {1} UNION ALL\n"
    "        SELECT iif(e$ > 0, x$ * (1 << min(e$, 60)), x$ / (1 << min(-e$, 60))), e$ - max(min(e$, 60), -60)\n"
    "        FROM scale$ WHERE e$ <> 0)\n"
    "      SELECT x$ FROM scale$ WHERE e$ = 0)";

const SqlFunctions& sqliteFunctions() {
  static const std::string kForEachCharacter =
      sqliteLoop("2 + 2 * ((rest$ >= 'C') + (rest$ >= 'E') + (rest$ >= 'F'))", "{1}");
  static const std::string kForEachByte = sqliteLoop("2", "{1}");
  static const std::string kDoubleBits = sqliteDoubleBits();
  static const std::string kText = sqliteUnhex();
  static const std::string kBinary = fmt::format("CAST({} AS BLOB)", kText);
  static const SqlFunctions kFunctions{
      // No operator binds more tightly than ||.
      .concatenation = {"{0}"},
      .last = {"substr({0}, -{1})"},
      .character = {"char({0})"},
      .hasShape = {"{0} GLOB '{1}'"},
      .hasOnlyDigits = {"{0} NOT GLOB '*[^0-9]*'"},
      .isAscii = {"length(CAST({0} AS TEXT)) = length(CAST({0} AS BLOB))"},
      .least = {"min({0}, {1})"},
      .greatest = {"max({0}, {1})"},
      .powerOfTwo = {"(1 << {0})"},
      .integer = {"CAST({0} AS INTEGER)"},
      .bitsOfMagnitude = {kDoubleBits},
      .timesPowerOfTwo = {kSqliteScaling},
      .infinity = "9e999",
      .digitsOfDate = {"printf('%08d', abs(replace(substr({0}, 1, 10), '-', '') % 100000000))"},
      .digitsOfTimestamp = {"(printf('%08d%06d', abs(replace(substr({0}, 1, 10), '-', '') % 100000000), "
                            "abs(replace(substr({0}, 12, 8), ':', '') % 1000000)) || "
                            "printf('%06d', abs(substr(substr({0}, 21) || '000000', 1, 6) % 1000000)))"},
      .hexOfInteger = {"substr(printf('%016X', {0}), -{1})"},
      .binaryOfHex = {kBinary},
      .textOfUtf8 = {kText},
      .forEachByte = {kForEachByte},
      .forEachCharacter = {kForEachCharacter},
      .eachByte = {"each$"},
      .eachCharacter = {"each$"},
  };
  return kFunctions;
}

}  // namespace

const Formulas& sqliteFormulas() {
  static const Formulas kFormulas(sqliteDialect(), sqliteFunctions());
  return kFormulas;
}

}  // namespace tf
