// Packed decimal: a digit in each nibble, then a sign nibble.
#include "core/values/codecs.h"
#include "core/values/digit_words.h"
#include "core/values/whole_number.h"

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

class PackedCodec : public Codec {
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

// For the usual number, which fits a word. Whatever is unusual goes to the plain code.
class WordPackedCodec final : public PackedCodec {
 public:
  explicit WordPackedCodec(const Encoding& encoding) : PackedCodec(encoding), limit_(powerOfTen(encoding.digits())) {}

  [[nodiscard]] Reading decode(Bytes stored, Scratch scratch) const override {
    static constexpr auto kStylesBySign = [] {
      std::array<StyleSet, 16> styles{};
      styles[kPlus] = StyleSet().with(Style::Plain);
      styles[kUnsigned] = StyleSet().with(Style::Unsigned);
      styles[kMinus] = StyleSet::all();
      return styles;
    }();
    const std::uint64_t word = loadBigEndian(stored);
    const StyleSet styles = kStylesBySign[word & 15];
    if (styles.bits() == 0 || !digit_words::areDigits(word >> 4) || word == kMinus)
      return PackedCodec::decode(stored, scratch);
    return {
        Cell::ofInteger(static_cast<std::int64_t>(negatedIf((word & 15) == kMinus, digit_words::valueOf(word >> 4)))),
        styles};
  }

  [[nodiscard]] Fit encode(const Cell& cell, Style style, MutableBytes stored) const override {
    const std::uint64_t magnitude = magnitudeOf(cell.integer());
    if (cell.kind() != Cell::Kind::Integer || magnitude >= limit_) return PackedCodec::encode(cell, style, stored);
    const std::array<unsigned, 2> signs{style == Style::Unsigned ? kUnsigned : kPlus, kMinus};
    storeBigEndian(stored, digit_words::nibblesOf(magnitude) << 4 | signs[cell.integer() < 0 ? 1 : 0]);
    return Fit::Exact;
  }

 private:
  std::uint64_t limit_;
};

}  // namespace

std::unique_ptr<Codec> makePackedCodec(const Encoding& encoding, CodePath path) {
  if (path == CodePath::Fast && encoding.bytes() <= 8) return std::make_unique<WordPackedCodec>(encoding);
  return std::make_unique<PackedCodec>(encoding);
}

}  // namespace tf
