// Zoned decimal: an ASCII digit in each byte, with any sign overpunched on the last.
#include <algorithm>

#include "base/text.h"
#include "values/codecs.h"
#include "values/whole_number.h"

namespace tf {
namespace {

enum class Sign : std::uint8_t { Invalid, None, Plus, Minus };

constexpr std::string_view kUnsignedDigits = "0123456789";
constexpr std::string_view kPlusDigits = "{ABCDEFGHI";
constexpr std::string_view kMinusDigits = "}JKLMNOPQR";

struct LastByte {
  Sign sign = Sign::Invalid;
  std::uint8_t digit = 0;
};

constexpr auto kLastBytes = [] {
  std::array<LastByte, 256> table{};
  for (std::uint8_t digit = 0; digit < 10; ++digit) {
    table.at(kUnsignedDigits[digit]) = {Sign::None, digit};
    table.at(kPlusDigits[digit]) = {Sign::Plus, digit};
    table.at(kMinusDigits[digit]) = {Sign::Minus, digit};
  }
  return table;
}();

bool isBlankLed(Style style) { return style == Style::BlankLed || style == Style::BlankLedUnsigned; }
bool isUnsigned(Style style) { return style == Style::Unsigned || style == Style::BlankLedUnsigned; }

// The digits between any leading blanks and the last byte.
std::string_view bodyOf(Bytes stored) {
  std::string_view body = asText(stored.first(stored.size() - 1));
  while (body.starts_with(' ')) body.remove_prefix(1);
  return body;
}

class ZonedCodec final : public Codec {
 public:
  [[nodiscard]] Reading decode(Bytes stored, Scratch scratch) const override {
    const LastByte last = kLastBytes[stored.back()];
    const std::string_view body = bodyOf(stored);
    bool valid = last.sign != Sign::Invalid;
    std::uint64_t magnitude = 0;
    for (const char digit : body) {
      valid &= isDigit(digit);
      magnitude = magnitude * 10 + (digit & 15);
    }
    if (!valid) return {};
    magnitude = magnitude * 10 + last.digit;

    const bool negative = last.sign == Sign::Minus;
    Cell cell = Cell::ofInteger(static_cast<std::int64_t>(negative ? 0 - magnitude : magnitude));
    if (stored.size() > kMaxIntegerDigits) {
      *std::copy(body.begin(), body.end(), &scratch[1]) = kUnsignedDigits[last.digit];
      cell = decimalTextCell(scratch, body.size() + 1, negative);
    }
    if (negative && isZero(cell)) return {cell, {}};

    const bool zeroLed = body.size() + 1 == stored.size();
    const bool blankLed = !body.starts_with('0');
    const bool fitsSigned = last.sign != Sign::None;
    const bool fitsUnsigned = last.sign != Sign::Plus;
    return {cell, StyleSet()
                      .with(Style::Plain, zeroLed && fitsSigned)
                      .with(Style::Unsigned, zeroLed && fitsUnsigned)
                      .with(Style::BlankLed, blankLed && fitsSigned)
                      .with(Style::BlankLedUnsigned, blankLed && fitsUnsigned)};
  }

  [[nodiscard]] Fit encode(const Cell& cell, Style style, MutableBytes stored) const override {
    const WholeNumber number(cell);
    const Fit fit = number.fitIn(stored.size());
    if (fit == Fit::Impossible) return fit;
    const std::string_view digits = number.digits().empty() ? "0" : number.digits();
    fillBytes(stored, isBlankLed(style) ? ' ' : '0');
    copyBytes(asBytes(digits), stored.last(digits.size()));
    const std::string_view positive = isUnsigned(style) ? kUnsignedDigits : kPlusDigits;
    stored.back() = (number.isNegative() ? kMinusDigits : positive)[digits.back() - '0'];
    return fit;
  }

  [[nodiscard]] Departure explain(Bytes stored, Style usual) const override {
    if (const auto unset = unsetReason(stored)) return *unset;
    const LastByte last = kLastBytes[stored.back()];
    const std::string_view body = bodyOf(stored);
    if (last.sign == Sign::Invalid || !std::all_of(body.begin(), body.end(), isDigit)) return Departure::BadDigit;
    if (last.sign == Sign::Minus) {
      return last.digit == 0 && allBytesAre(asBytes(body), '0') ? Departure::NegativeZero : Departure::Padding;
    }
    return (last.sign == Sign::None) == isUnsigned(usual) ? Departure::Padding : Departure::SignStyle;
  }
};

}  // namespace

std::unique_ptr<Codec> makeZonedCodec() { return std::make_unique<ZonedCodec>(); }

}  // namespace tf
