// Zoned decimal: an ASCII digit in each byte, with any sign overpunched on the last.
#include <algorithm>

#include "core/base/text.h"
#include "core/values/codecs.h"
#include "core/values/digit_words.h"
#include "core/values/whole_number.h"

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

constexpr StyleSet stylesOf(Sign sign, bool zeroLed, bool blankLed) {
  const bool fitsSigned = sign != Sign::None;
  const bool fitsUnsigned = sign != Sign::Plus;
  return StyleSet()
      .with(Style::Plain, zeroLed && fitsSigned)
      .with(Style::Unsigned, zeroLed && fitsUnsigned)
      .with(Style::BlankLed, blankLed && fitsSigned)
      .with(Style::BlankLedUnsigned, blankLed && fitsUnsigned);
}

// The digits between any leading blanks and the last byte.
std::string_view bodyOf(Bytes stored) {
  std::string_view body = asText(stored.first(stored.size() - 1));
  while (body.starts_with(' ')) body.remove_prefix(1);
  return body;
}

class ZonedCodec : public Codec {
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

    return {cell, stylesOf(last.sign, body.size() + 1 == stored.size(), !body.starts_with('0'))};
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

// For the usual number: 2 to 16 bytes, and led by zeros. Whatever is unusual goes to the plain code.
class WordZonedCodec final : public ZonedCodec {
 public:
  explicit WordZonedCodec(std::size_t bytes)
      : highBytes_(bytes - std::min(bytes, kWord)),
        lowZeros_(zerosIn(bytes - highBytes_)),
        highZeros_(zerosIn(highBytes_)),
        limit_(powerOfTen(bytes)) {}

  [[nodiscard]] Reading decode(Bytes stored, Scratch scratch) const override {
    using digit_words::gathered;
    const LastByte last = kLastBytes[stored.back()];
    const std::uint64_t low =
        ((loadBigEndian(stored.subspan(highBytes_)) ^ lowZeros_) & ~std::uint64_t{0xFF}) | last.digit;
    const std::uint64_t high = loadBigEndian(stored.first(highBytes_)) ^ highZeros_;
    const std::uint64_t nibbles = gathered(high) << 32 | gathered(low);
    if (last.sign == Sign::Invalid || ((low | high) & 0xF0 * digit_words::kEachByte) != 0 ||
        !digit_words::areDigits(nibbles) || (nibbles == 0 && last.sign == Sign::Minus)) {
      return ZonedCodec::decode(stored, scratch);
    }
    return {
        Cell::ofInteger(static_cast<std::int64_t>(negatedIf(last.sign == Sign::Minus, digit_words::valueOf(nibbles)))),
        kStyles[2 * raw(last.sign) + (stored[0] == '0' ? 0 : 1)]};
  }

  [[nodiscard]] Fit encode(const Cell& cell, Style style, MutableBytes stored) const override {
    constexpr std::uint64_t kLowLimit = powerOfTen(kWord);
    const std::uint64_t magnitude = magnitudeOf(cell.integer());
    if (cell.kind() != Cell::Kind::Integer || magnitude >= limit_ || isBlankLed(style))
      return ZonedCodec::encode(cell, style, stored);
    const std::uint64_t low = digit_words::bytesOf(magnitude % kLowLimit);
    if (highBytes_ > 0)
      storeBigEndian(stored.first(highBytes_), digit_words::bytesOf(magnitude / kLowLimit) | highZeros_);
    storeBigEndian(stored.subspan(highBytes_), low | lowZeros_);
    const std::array<const char*, 2> lastBytes{(isUnsigned(style) ? kUnsignedDigits : kPlusDigits).data(),
                                               kMinusDigits.data()};
    stored.back() = lastBytes[cell.integer() < 0 ? 1 : 0][low & 15];
    return Fit::Exact;
  }

 private:
  static constexpr std::size_t kWord = 8;
  // stylesOf() as a table, with two entries for each kind of sign: with and without a leading zero.
  static constexpr auto kStyles = [] {
    std::array<StyleSet, 8> styles{};
    for (std::size_t i = 0; i < styles.size(); ++i) styles.at(i) = stylesOf(static_cast<Sign>(i / 2), true, i % 2 != 0);
    return styles;
  }();
  static std::uint64_t zerosIn(std::size_t bytes) {
    return bytes == 0 ? 0 : '0' * digit_words::kEachByte >> 8 * (kWord - bytes);
  }

  std::size_t highBytes_;
  std::uint64_t lowZeros_;
  std::uint64_t highZeros_;
  std::uint64_t limit_;
};

}  // namespace

std::unique_ptr<Codec> makeZonedCodec(const Encoding& encoding, CodePath path) {
  const std::size_t bytes = encoding.bytes();
  if (path == CodePath::Fast && bytes >= 2 && bytes <= 16) return std::make_unique<WordZonedCodec>(bytes);
  return std::make_unique<ZonedCodec>();
}

}  // namespace tf
