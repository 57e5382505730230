// Between SQL's doubles and stored reals, by integer arithmetic on their bits.
#include "core/dialects/formula_codecs.h"

namespace tf::formula {
namespace {

constexpr int kDoubleFractionBits = 52;
constexpr int kDoubleBias = 1023;

constexpr std::int64_t twoToThe(int exponent) { return std::int64_t{1} << exponent; }

// A sign bit, an exponent and a fraction.
struct RealLayout {
  explicit RealLayout(const Encoding& encoding)
      : isIeee(encoding.storage == Storage::IeeeReal),
        exponentBits(!isIeee                 ? 9
                     : encoding.bytes() == 8 ? 11
                                             : 8),
        fractionBits(static_cast<int>(4 * encoding.nibbles) - 1 - exponentBits),
        bias((1 << (exponentBits - 1)) - (isIeee ? 1 : 0)) {}

  [[nodiscard]] int topExponent() const { return (1 << exponentBits) - 1; }

  bool isIeee;
  int exponentBits;
  int fractionBits;
  int bias;
};

// A tie goes to the even neighbour.
Sql roundedQuotient(const Formula& f, const Sql& bits, const Sql& divisor) {
  return f.sql.quotient(
      fmt::format("({} + {} - 1 + {} % 2)", bits, f.sql.quotient(divisor, 2), f.sql.quotient(bits, divisor)), divisor);
}

// A double's bits in a layout with a shorter exponent. A fraction that rounds up to 2 carries into the exponent.
Sql narrowed(Formula& f, const Sql& bits, const RealLayout& layout) {
  const SqlFunctions& sql = f.sql;
  const std::int64_t unit = twoToThe(kDoubleFractionBits);
  const std::int64_t limit = layout.isIeee ? layout.topExponent() * unit : (layout.topExponent() + 1) * unit - 1;
  const Sql rebased = f.named(sql.least(fmt::format("{} - {}", bits, (kDoubleBias - layout.bias) * unit), limit));
  const Sql positive = sql.greatest(rebased, 0);
  const int dropped = kDoubleFractionBits - layout.fractionBits;
  if (dropped < 0) return fmt::format("({} * {})", positive, twoToThe(-dropped));
  Sql normal = roundedQuotient(f, positive, std::to_string(twoToThe(dropped)));
  if (!layout.isIeee) return normal;
  // A subnormal number loses a further bit for each step that its exponent lies below 1.
  const Sql shift = fmt::format("{} - {}", dropped + 1 + kDoubleBias - layout.bias, sql.quotient(bits, unit));
  const Sql divisor = f.named(sql.powerOfTwo(sql.greatest(sql.least(shift, 60), 1)));
  return choice(fmt::format("{} >= {}", rebased, unit), normal,
                roundedQuotient(f, fmt::format("({0} % {1} + {1})", bits, unit), divisor));
}

}  // namespace

Sql hexOfReal(Formula& f, const Sql& value, const Encoding& encoding) {
  const RealLayout layout(encoding);
  Sql bits = f.named(f.sql.bitsOfMagnitude(value));
  if (layout.bias != kDoubleBias) bits = f.named(narrowed(f, bits, layout));
  // An HP real that is too small becomes plain zero.
  const Sql isNegative = layout.isIeee ? f.sql.hasSignBit(value) : fmt::format("{} < 0 AND {} > 0", value, bits);
  const std::int64_t belowSign = (twoToThe(static_cast<int>(4 * encoding.nibbles) - 2) - 1) * 2 + 1;
  return f.sql.hexOfInteger(choice(isNegative, fmt::format("{} - {} - 1", bits, belowSign), bits), encoding.nibbles);
}

Sql realOfHex(Formula& f, const Sql& hex, const Encoding& encoding) {
  const SqlFunctions& sql = f.sql;
  const RealLayout layout(encoding);
  const Sql stored = f.named(hex);
  // The sign and the exponent lie within three digits.
  const Sql head = f.named(f.integerInHex(stored, 0, 3));
  const Sql fraction =
      f.named(fmt::format("({} % {})", f.integerInHex(stored, 2, encoding.nibbles - 2), twoToThe(layout.fractionBits)));
  const Sql exponent = f.named(sql.quotient(head + " % 2048", twoToThe(11 - layout.exponentBits)));
  const Sql isTiny = layout.isIeee ? exponent + " = 0" : fmt::format("{} + {} = 0", exponent, fraction);
  const Sql sign = choice(head + " >= 2048", "-1", "1");
  const Sql significand =
      fmt::format("({} + {}) * {}", fraction, choice(isTiny, "0", std::to_string(twoToThe(layout.fractionBits))), sign);
  const Sql usable =
      layout.isIeee ? sql.greatest(fmt::format("nullif({}, {})", exponent, layout.topExponent()), 1) : exponent;
  Sql value = sql.timesPowerOfTwo(f.named(fmt::format("({})", significand)),
                                  f.named(fmt::format("({} - {})", usable, layout.bias + layout.fractionBits)));
  if (!layout.isIeee) return value;
  const Sql isFinite = fmt::format("{} < {}", exponent, layout.topExponent());
  if (!encoding.allowsSpecialReals)
    return onlyIf(fmt::format("{} AND ({} > 0 OR {} = 0)", isFinite, exponent, fraction), value);
  return choice(isFinite, value, onlyIf(fraction + " = 0", fmt::format("{} * {}", sign, sql.infinity)));
}

}  // namespace tf::formula
