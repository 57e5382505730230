// Fixed-width text. Most is ASCII padded with blanks, and that case is not even copied.
#include <algorithm>
#include <bitset>

#include "core/values/charset.h"
#include "core/values/codecs.h"
#include "core/values/nearest_text.h"
#include "core/values/text_scan.h"

namespace tf {
namespace {

bool isPadding(std::uint8_t byte) { return byte == ' ' || byte == 0; }

struct Trimmed {
  Bytes text;
  StyleSet styles;
};

Trimmed trimPadding(Bytes stored) {
  if (!isPadding(stored.back())) return {stored, StyleSet::all()};
  const std::string_view all = asText(stored);
  const std::size_t length = all.find_last_not_of(all.back()) + 1;
  if (length == 0 || !isPadding(stored[length - 1]))
    return {stored.first(length), StyleSet().with(stored.back() == ' ' ? Style::Plain : Style::NulPadded)};
  return {stored.first(all.find_last_not_of(std::string_view(" \0", 2)) + 1), {}};
}

class TextCodec final : public Codec {
 public:
  TextCodec(const Conversion& conversion, CodePath path)
      : charset_(Charset::named(conversion.charset)), passesAscii_(path == CodePath::Fast && charset_.extendsAscii()) {
    for (std::size_t byte = 0; byte < readings_.size(); ++byte)
      readings_.at(byte) = charset_[static_cast<std::uint8_t>(byte)];
    readings_[0] = {{' '}, 1, false};
    for (const CleanRange& range : conversion.clean) {
      Charset::Character replacement{.length = static_cast<std::uint8_t>(range.with.size())};
      range.with.copy(replacement.utf8.data(), Charset::kMaxUtf8Bytes);
      std::fill(readings_.begin() + range.first, readings_.begin() + std::max(range.first, range.last) + 1,
                replacement);
      for (std::size_t byte = range.first; byte <= range.last; ++byte) cleaned_.set(byte);
      passesAscii_ &= range.first >= 0x80;
    }
  }

  [[nodiscard]] Reading decode(Bytes stored, Scratch scratch) const override {
    const TextScan scan = scanText(stored);
    if (passesAscii_ && scan.plainLength == stored.size()) {
      return {Cell::ofText(asText(stored).substr(0, scan.length)),
              scan.length == stored.size() ? StyleSet::all() : StyleSet().with(Style::Plain)};
    }
    const auto [text, styles] = trimPadding(stored.first(std::min(scan.length + 1, stored.size())));
    std::size_t length = passesAscii_ ? std::min(scan.plainLength, text.size()) : 0;
    std::memcpy(scratch.data(), text.data(), length);
    bool exact = true;
    for (const std::uint8_t byte : text.subspan(length)) {
      const Charset::Character& character = readings_[byte];
      std::memcpy(&scratch[length], character.utf8.data(), character.utf8.size());
      length += character.length;
      exact &= character.defined;
    }
    while (length > 0 && scratch[length - 1] == ' ') --length;
    return {Cell::ofText({scratch.data(), length}), exact ? styles : StyleSet()};
  }

  [[nodiscard]] Fit encode(const Cell& cell, Style style, MutableBytes stored) const override {
    if (cell.kind() != Cell::Kind::Text) return Fit::Impossible;
    const Bytes text = cell.bytes();
    fillBytes(stored, style == Style::NulPadded ? 0 : ' ');
    const bool mayBePlain = passesAscii_ && text.size() <= stored.size() && (text.empty() || text.back() != ' ');
    return mayBePlain && copyPlainText(text, stored) ? Fit::Exact : encodeCharacters(cell, style, stored);
  }

  [[nodiscard]] Departure explain(Bytes stored, Style /*usual*/) const override {
    for (const std::uint8_t byte : trimPadding(stored).text) {
      if (cleaned_[byte]) return Departure::Cleaned;
      if (byte == 0) return Departure::InnerNul;
      if (!charset_[byte].defined) return Departure::UndefinedCharacter;
    }
    return Departure::Padding;
  }

 private:
  [[nodiscard]] Fit encodeCharacters(const Cell& cell, Style style, MutableBytes stored) const {
    const TextScan scan = scanText(cell.bytes());
    std::string_view text = cell.text().substr(0, scan.length);
    bool exact = text.size() == cell.text().size();
    std::size_t length = passesAscii_ ? std::min(scan.plainLength, text.size()) : 0;
    if (length > stored.size()) return Fit::Impossible;
    copyBytes(cell.bytes().first(length), stored);
    for (text.remove_prefix(length); !text.empty();) {
      const auto first = static_cast<std::uint8_t>(text.front());
      const bool isAscii = passesAscii_ && first < 0x80;
      if (isAscii) text.remove_prefix(1);
      const std::optional<std::uint8_t> byte = isAscii ? first : charset_.takeByte(text);
      if (!byte) return encodeNearest(cell.text(), style, stored);
      if (length == stored.size()) return Fit::Impossible;
      stored[length++] = *byte;
      exact &= *byte != 0 && !cleaned_[*byte];
    }
    fillBytes(stored.subspan(length), style == Style::NulPadded ? 0 : ' ');
    return exact ? Fit::Exact : Fit::Inexact;
  }

  [[nodiscard]] Fit encodeNearest(std::string_view text, Style style, MutableBytes stored) const {
    std::string bytes = nearestBytes(text, charset_);
    bytes.erase(bytes.find_last_not_of(' ') + 1);
    if (bytes.size() > stored.size()) return Fit::Impossible;
    bytes.resize(stored.size(), style == Style::NulPadded ? '\0' : ' ');
    copyBytes(asBytes(bytes), stored);
    return Fit::Inexact;
  }

  const Charset& charset_;
  bool passesAscii_;
  // What each byte becomes. `defined` is false where the byte cannot be rebuilt from that character.
  std::array<Charset::Character, 256> readings_;
  std::bitset<256> cleaned_;
};

}  // namespace

std::unique_ptr<Codec> makeTextCodec(const Conversion& conversion, CodePath path) {
  return std::make_unique<TextCodec>(conversion, path);
}

}  // namespace tf
