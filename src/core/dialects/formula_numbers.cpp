// Between SQL's numbers and whole numbers. Those that may not fit 64 bits are worked on as text.
#include "core/dialects/formula_codecs.h"
#include "core/values/whole_number.h"

namespace tf::formula {
namespace {

struct WrittenNumber {
  // Up to the last decimal that the scale has. NULL unless the text is digits, with an optional sign and point.
  Sql digits;
  Sql hasMinus;
  Sql furtherDecimals;
};

WrittenNumber parseNumber(Formula& f, const Sql& written, std::size_t scale) {
  const SqlFunctions& sql = f.sql;
  const Sql text = f.named(written);
  const Sql sign = sql.slice(text, 1, 1);
  const Sql body = f.named(choice(sign + " IN ('+', '-')", sql.from(text, 2), text));
  const Sql point = sql.position(f.concatenated({body, "'.'"}), "'.'");
  const Sql whole = f.named(f.first(body, point + " - 1"));
  const Sql decimals = f.named(sql.from(body, sql.smallInteger(point + " + 1")));
  const Sql all = f.concatenated({whole, decimals});
  return {f.named(onlyIf(fmt::format("{} AND {} > 0", sql.hasOnlyDigits(all), sql.length(all)),
                         scale == 0 ? whole : f.concatenated({whole, f.paddedRight(decimals, scale, "0")}))),
          sign + " = '-'", sql.from(decimals, scale + 1)};
}

// The last digit that is not 9 goes up, and the nines after it become zeros.
Sql plusOne(Formula& f, const Sql& digits) {
  const SqlFunctions& sql = f.sql;
  const Sql head = f.named(sql.withoutTrailing(f.concatenated({"'0'", digits}), '9'));
  return f.concatenated({f.first(head, sql.length(head) + " - 1"), sql.text(sql.integer(sql.last(head, 1)) + " + 1"),
                         fmt::format("replace({}, '9', '0')", sql.from(digits, sql.length(head)))});
}

Whole wholeOfDecimalText(Formula& f, const Sql& text, std::size_t scale) {
  const WrittenNumber number = parseNumber(f, text, scale);
  const Sql roundsUp = f.sql.slice(number.furtherDecimals, 1, 1) + " IN ('5', '6', '7', '8', '9')";
  return wholeOfDigits(f, choice(roundsUp, plusOne(f, number.digits), number.digits), number.hasMinus);
}

}  // namespace

Whole wholeOfInteger(Formula& f, const Sql& integer) {
  const Sql name = f.named(integer);
  // The least integer has no abs().
  return {f.sql.withoutLeading(f.sql.text(name), '-'), name + " < 0", name};
}

Whole wholeOfDigits(Formula& f, const Sql& digits, const Sql& hasMinus) {
  const Sql name = f.named(digits);
  return {name, fmt::format("{} AND {} > 0", hasMinus, f.sql.length(f.sql.withoutLeading(name, '0'))), ""};
}

Whole wholeOfColumn(Formula& f, const Sql& value, const SqlType& type) {
  if (type.kind == SqlKind::Double)
    return wholeOfInteger(f, f.sql.integer(fmt::format("round({} * {})", value, powerOfTen(type.scale))));
  if (type.kind == SqlKind::DecimalText) return wholeOfDecimalText(f, f.sql.text(value), type.scale);
  if (type.kind != SqlKind::Decimal) return wholeOfInteger(f, f.sql.integer(value));
  const Sql finite = f.sql.finiteDecimal(value);
  if (type.length <= kMaxIntegerDigits)
    return wholeOfInteger(f, f.sql.integer(fmt::format("{} * {}", finite, powerOfTen(type.scale))));
  // The column gives every value all of its decimals.
  const Sql digits = fmt::format("replace({}, '.', '')", f.sql.text(fmt::format("abs({})", finite)));
  return {digits, value + " < 0", ""};
}

Whole wholeOfNumeral(Formula& f, const Sql& text, std::size_t scale) {
  const SqlFunctions& sql = f.sql;
  const Sql bare = f.named(sql.withoutLeading(sql.withoutTrailing(f.named(text), ' '), ' '));
  const Sql end = sql.last(bare, 1);
  const WrittenNumber number = parseNumber(
      f, choice(end + " IN ('+', '-')", f.first(f.concatenated({end, bare}), sql.length(bare)), bare), scale);
  const Sql isExact = sql.length(sql.withoutLeading(number.furtherDecimals, '0')) + " = 0";
  return wholeOfDigits(f, onlyIf(isExact, number.digits), number.hasMinus);
}

Sql integerOf(Formula& f, const Whole& number) {
  if (!number.integer.empty()) return number.integer;
  const Sql fits = fmt::format("{} <= {}", f.sql.length(f.sql.withoutLeading(number.digits, '0')), kMaxIntegerDigits);
  return f.named(fmt::format("({} * {})", f.sql.integer(onlyIf(fits, f.concatenated({"'0'", number.digits}))),
                             choice(number.isNegative, "-1", "1")));
}

Sql magnitudeText(Formula& f, const Whole& number, std::size_t scale) {
  const SqlFunctions& sql = f.sql;
  const Sql bare = f.named(sql.withoutLeading(number.digits, '0'));
  const Sql isLong = fmt::format("{} > {}", sql.length(bare), scale);
  if (scale == 0) return choice(isLong, bare, f.concatenated({"'0'", bare}));
  const Sql whole = f.first(bare, sql.greatest(fmt::format("{} - {}", sql.length(bare), scale), 0));
  return f.concatenated({choice(isLong, whole, "'0'"), "'.'", f.paddedLeft(bare, scale, "0")});
}

Sql valueOfWhole(Formula& f, const Whole& number, const SqlType& type, const std::string& typeName) {
  if (type.kind == SqlKind::Double) return fmt::format("({} / {}.0)", integerOf(f, number), powerOfTen(type.scale));
  if (type.kind != SqlKind::Decimal && type.kind != SqlKind::DecimalText) return integerOf(f, number);
  if (type.kind == SqlKind::Decimal && type.scale > 0 && !number.integer.empty() && type.length <= kMaxIntegerDigits) {
    const Sql fits = fmt::format("{0} BETWEEN -{1} AND {1}", number.integer, powerOfTen(type.length) - 1);
    return fmt::format("({} * 0.{:0>{}})", onlyIf(fits, number.integer), 1, type.scale);
  }
  const Sql fits = fmt::format("{} <= {}", f.sql.length(f.sql.withoutLeading(number.digits, '0')), type.length);
  const Sql magnitude = magnitudeText(f, number, type.scale);
  return f.sql.typed(onlyIf(fits, f.concatenated({choice(number.isNegative, "'-'", "''"), magnitude})), typeName);
}

}  // namespace tf::formula
