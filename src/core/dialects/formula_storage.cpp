// Between whole numbers and the ways in which records store them.
#include "core/base/text.h"
#include "core/dialects/formula_codecs.h"

namespace tf::formula {
namespace {

// A zoned number's last character, for the digits 0 to 9.
constexpr std::string_view kZonedUnsigned = "0123456789";
constexpr std::string_view kZonedPlus = "{ABCDEFGHI";
constexpr std::string_view kZonedMinus = "}JKLMNOPQR";

// Eight bytes may not fit SQL's integers. They are worked on as their last byte and the seven before it, and their
// digits as the last eight and those before. 10^8 is 256 times this.
constexpr int kEightDigitsInBytes = 390625;

Sql hexOfBinaryNumber(Formula& f, const Whole& number, const Encoding& encoding) {
  const SqlFunctions& sql = f.sql;
  if (!number.integer.empty() || encoding.bytes() < 8) return sql.hexOfInteger(integerOf(f, number), encoding.nibbles);
  const Sql digits = f.named(f.paddedLeft(number.digits, 20, "0"));
  const Sql lowDigits = sql.integer(sql.last(digits, 8));
  const Sql high = f.named(fmt::format("({} * {} + {})", sql.integer(sql.slice(digits, 1, 12)), kEightDigitsInBytes,
                                       sql.quotient(lowDigits, 256)));
  const Sql low = f.named(fmt::format("({} % 256)", lowDigits));
  const Sql negatedHigh = fmt::format("-{} - {}", high, sql.least(low, 1));
  return f.concatenated({sql.hexOfInteger(choice(number.isNegative, negatedHigh, high), 14),
                         sql.hexOfInteger(choice(number.isNegative, "-" + low, low), 2)});
}

Whole wholeOfBinaryNumber(Formula& f, const Sql& hex, const Encoding& encoding) {
  const bool isSigned = encoding.storage == Storage::Signed;
  const auto leading = [&](std::size_t digits) {
    const Sql bits = f.named(f.integerInHex(hex, 0, digits));
    const std::uint64_t half = std::uint64_t{1} << (4 * digits - 1);
    return isSigned ? fmt::format("(({0} + {1}) % {2} - {1})", bits, half, 2 * half) : bits;
  };
  if (encoding.bytes() < 8) return wholeOfInteger(f, leading(encoding.nibbles));
  const Sql high = leading(14);
  const Sql low = f.integerInHex(hex, 14, 2);
  if (isSigned) return wholeOfInteger(f, fmt::format("({} * 256 + {})", high, low));
  const Sql lowDigits = f.digitsOf(fmt::format("{} % {} * 256 + {}", high, kEightDigitsInBytes, low), 8);
  return {f.named(f.concatenated({f.sql.text(f.sql.quotient(high, kEightDigitsInBytes)), lowDigits})), "1 = 0", ""};
}

Sql hexOfPacked(const Formula& f, const Whole& number, const Encoding& encoding, Style style) {
  const Sql sign = choice(number.isNegative, "'D'", style == Style::Unsigned ? "'F'" : "'C'");
  return f.paddedLeft(f.concatenated({number.digits, sign}), encoding.nibbles, "0");
}

Whole wholeOfPacked(Formula& f, const Sql& hex, const Encoding& encoding) {
  const Sql digits = f.sql.slice(hex, 1, encoding.digits());
  const Sql sign = f.sql.last(hex, 1);
  const Sql isNumber = fmt::format("{} AND {} IN ('C', 'D', 'F')", f.sql.hasOnlyDigits(digits), sign);
  return wholeOfDigits(f, onlyIf(isNumber, digits), sign + " = 'D'");
}

Sql hexOfZoned(Formula& f, const Whole& number, std::size_t length, Style style) {
  const SqlFunctions& sql = f.sql;
  const bool isUnsigned = style == Style::Unsigned || style == Style::BlankLedUnsigned;
  const Sql digits = f.paddedLeft(number.digits, length, "0");
  Sql body = sql.slice(digits, 1, length - 1);
  if (style == Style::BlankLed || style == Style::BlankLedUnsigned)
    body = f.paddedLeft(sql.withoutLeading(body, '0'), length - 1, " ");
  const Sql endings =
      choice(number.isNegative, repeated(kZonedMinus), repeated(isUnsigned ? kZonedUnsigned : kZonedPlus));
  const Sql lastDigit = sql.integer(f.paddedLeft(number.digits, 1, "0"));
  return sql.hexOfAscii(f.concatenated({body, f.sliceAt(endings, lastDigit + " + 1", 1)}));
}

// Where the number is too wide, it does without the zeros that end its decimals, then the one before its point.
Sql shortened(Formula& f, const Sql& magnitude, const Sql& room) {
  const SqlFunctions& sql = f.sql;
  const Sql needed = sql.length(sql.withoutTrailing(magnitude, '0'));
  const Sql cut = f.named(sql.withoutTrailing(f.first(magnitude, sql.greatest(room, needed)), '.'));
  return f.named(choice(fmt::format("{} > {}", sql.length(cut), room), sql.withoutLeading(cut, '0'), cut));
}

Sql hexOfNumeral(Formula& f, const Whole& number, const Encoding& encoding, Style style) {
  const std::size_t length = encoding.bytes();
  Sql magnitude = f.named(magnitudeText(f, number, encoding.conversion.scale));
  if (encoding.conversion.scale > 0)
    magnitude = shortened(f, magnitude, f.named(fmt::format("({} - {})", length, choice(number.isNegative, "1", "0"))));
  const Sql text = f.concatenated({choice(number.isNegative, "'-'", "''"), magnitude});
  if (style == Style::BlankTrailed) return f.sql.hexOfAscii(f.paddedRight(text, length, " "));
  if (style == Style::BlankLed) return f.sql.hexOfAscii(f.paddedLeft(text, length, " "));
  return f.sql.hexOfAscii(choice(number.isNegative, f.concatenated({"'-'", f.paddedLeft(magnitude, length - 1, "0")}),
                                 f.paddedLeft(magnitude, length, "0")));
}

}  // namespace

Sql hexOfWhole(Formula& f, const Whole& number, const Encoding& encoding, Style style) {
  if (encoding.storage == Storage::Packed) return hexOfPacked(f, number, encoding, style);
  if (encoding.storage == Storage::Signed || encoding.storage == Storage::Unsigned)
    return hexOfBinaryNumber(f, number, encoding);
  // SQLite's hex() of NULL is empty text.
  const Sql hex = encoding.storage == Storage::Zoned ? hexOfZoned(f, number, encoding.bytes(), style)
                                                     : hexOfNumeral(f, number, encoding, style);
  return fmt::format("nullif({}, '')", hex);
}

Whole wholeOfHex(Formula& f, const Sql& hex, const Encoding& encoding) {
  return (encoding.storage == Storage::Packed ? wholeOfPacked : wholeOfBinaryNumber)(f, f.named(hex), encoding);
}

Whole wholeOfZoned(Formula& f, const Sql& characters, std::size_t length) {
  const SqlFunctions& sql = f.sql;
  const Sql text = f.named(characters);
  const Sql body = sql.withoutLeading(sql.slice(text, 1, length - 1), ' ');
  const Sql end = sql.last(text, 1);
  const Sql place =
      f.named(sql.position(repeated(fmt::format("{}{}{}", kZonedUnsigned, kZonedPlus, kZonedMinus)), end));
  const Sql isNumber =
      fmt::format("{} AND ({} OR {} IN ('{{', '}}'))", sql.hasOnlyDigits(body), sql.hasShape(end, "[0-9A-R]"), end);
  return wholeOfDigits(f, onlyIf(isNumber, f.concatenated({body, sql.text(fmt::format("({} + 9) % 10", place))})),
                       place + " > 20");
}

}  // namespace tf::formula
