// A number that a person or a program wrote into a text item: blanks on either side, a sign at either end, a point.
#include "core/base/text.h"
#include "core/values/codecs.h"
#include "core/values/decimal_text.h"
#include "core/values/whole_number.h"

namespace tf {
namespace {

class NumeralCodec final : public Codec {
 public:
  explicit NumeralCodec(const Encoding& encoding)
      : scale_(encoding.conversion.scale), isInteger_(scale_ == 0 && encoding.bytes() <= kMaxIntegerDigits) {}

  [[nodiscard]] Reading decode(Bytes stored, Scratch scratch) const override {
    const std::optional<Unscaled> number = read(stored);
    if (!number || number->fit != Fit::Exact) return {};
    Reading reading{spell(number->text, scratch)};
    for (const Style style : {Style::Plain, Style::BlankLed, Style::BlankTrailed})
      reading.styles = reading.styles.with(style, padded(reading.cell.text(), style, stored.size()) == asText(stored));
    if (isInteger_) reading.cell = Cell::ofInteger(std::stoll(number->text));
    return reading;
  }

  [[nodiscard]] Fit encode(const Cell& cell, Style style, MutableBytes stored) const override {
    const std::optional<Unscaled> number = unscaledSqlValue(cell, scale_);
    if (!number) return Fit::Impossible;
    std::string scratch(number->text.size() + scale_ + 3, ' ');
    const std::string text =
        padded(shortened(spell(number->text, scratch).text(), stored.size()), style, stored.size());
    if (text.size() > stored.size()) return Fit::Impossible;
    copyBytes(asBytes(text), stored);
    return number->fit;
  }

  [[nodiscard]] Departure explain(Bytes stored, Style /*usual*/) const override {
    const std::optional<Unscaled> number = read(stored);
    return unsetReason(stored).value_or(number && number->fit == Fit::Exact ? Departure::Padding : Departure::BadDigit);
  }

 private:
  [[nodiscard]] std::optional<Unscaled> read(Bytes stored) const {
    std::string text(trimmed(asText(stored).substr(0, asText(stored).find_last_not_of('\0') + 1)));
    if (text.ends_with('-') || text.ends_with('+')) text = text.back() + text.substr(0, text.size() - 1);
    return unscaled(text, scale_);
  }

  [[nodiscard]] Cell spell(const std::string& whole, Scratch scratch) const {
    const WholeNumber number(Cell::ofText(whole));
    return scaledCell(number.digits(), number.isNegative(), scale_, scratch);
  }

  // Where the number is too wide, it does without the zeros that end its decimals, then the one before its point.
  static std::string shortened(std::string_view number, std::size_t width) {
    std::string text(number);
    while (text.size() > width && text.find('.') != std::string::npos && text.ends_with('0')) text.pop_back();
    if (text.ends_with('.')) text.pop_back();
    if (text.size() > width && (text.starts_with("0.") || text.starts_with("-0."))) text.erase(text.find('0'), 1);
    return text;
  }

  // It may come out longer than `width`.
  static std::string padded(std::string_view number, Style style, std::size_t width) {
    std::string text(number);
    const std::size_t room = width - std::min(width, text.size());
    if (style == Style::BlankTrailed) return text.append(room, ' ');
    return style == Style::BlankLed ? text.insert(0, room, ' ') : text.insert(text.starts_with('-') ? 1 : 0, room, '0');
  }

  std::size_t scale_;
  bool isInteger_;
};

}  // namespace

std::unique_ptr<Codec> makeNumeralCodec(const Encoding& encoding) { return std::make_unique<NumeralCodec>(encoding); }

}  // namespace tf
