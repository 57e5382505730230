// Packed decimal: a digit in each nibble, then a sign nibble.
#include "values/codecs.h"
#include "values/whole_number.h"

namespace tf {
namespace {

constexpr unsigned kPlus = 0xC;
constexpr unsigned kMinus = 0xD;
constexpr unsigned kUnsigned = 0xF;

unsigned signOf(Bytes stored) { return stored.back() & 15U; }

// Calls take(digit) for each digit. Returns false if one is above 9.
template <class Take>
bool readDigits(Bytes stored, Take take) {
  bool invalid = false;
  const auto next = [&](unsigned digit) {
    invalid |= digit > 9;
    take(digit);
  };
  for (const std::uint8_t byte : stored.first(stored.size() - 1)) {
    next(byte >> 4);
    next(byte & 15U);
  }
  next(stored.back() >> 4);
  return !invalid;
}

class PackedCodec final : public Codec {
 public:
  explicit PackedCodec(const Encoding& encoding) : digits_(encoding.digits()) {}

  [[nodiscard]] Reading decode(Bytes stored, Scratch scratch) const override {
    const unsigned sign = signOf(stored);
    if (sign != kPlus && sign != kMinus && sign != kUnsigned) return {};
    const bool negative = sign == kMinus;
    Cell cell;
    if (digits_ <= kMaxIntegerDigits) {
      std::uint64_t magnitude = 0;
      if (!readDigits(stored, [&](unsigned digit) { magnitude = magnitude * 10 + digit; })) return {};
      cell = Cell::ofInteger(static_cast<std::int64_t>(negative ? 0 - magnitude : magnitude));
    } else {
      std::size_t count = 0;
      if (!readDigits(stored, [&](unsigned digit) { scratch[++count] = static_cast<char>('0' + digit); })) return {};
      cell = decimalTextCell(scratch, count, negative);
    }
    if (negative) return {cell, isZero(cell) ? StyleSet() : StyleSet::all()};
    return {cell, StyleSet().with(sign == kPlus ? Style::Plain : Style::Unsigned)};
  }

  [[nodiscard]] Fit encode(const Cell& cell, Style style, MutableBytes stored) const override {
    const WholeNumber number(cell);
    const Fit fit = number.fitIn(digits_);
    if (fit == Fit::Impossible) return fit;
    const unsigned positive = style == Style::Unsigned ? kUnsigned : kPlus;
    fillBytes(stored, 0);
    stored.back() = static_cast<std::uint8_t>(number.isNegative() ? kMinus : positive);
    std::size_t nibble = 2 * stored.size() - 1 - number.digits().size();
    for (const char digit : number.digits()) {
      stored[nibble / 2] |= static_cast<std::uint8_t>((digit - '0') << (nibble % 2 == 0 ? 4 : 0));
      ++nibble;
    }
    return fit;
  }

  [[nodiscard]] Departure explain(Bytes stored, Style /*usual*/) const override {
    if (const auto unset = unsetReason(stored)) return *unset;
    if (!readDigits(stored, [](unsigned /*digit*/) {})) return Departure::BadDigit;
    if (signOf(stored) == kMinus) return Departure::NegativeZero;
    return signOf(stored) == kPlus || signOf(stored) == kUnsigned ? Departure::SignStyle : Departure::BadSign;
  }

 private:
  std::size_t digits_;
};

}  // namespace

std::unique_ptr<Codec> makePackedCodec(const Encoding& encoding) { return std::make_unique<PackedCodec>(encoding); }

}  // namespace tf
