// Fixed-width text. Most is ASCII padded with blanks, so that case is read eight bytes at a time and not copied.
#include <algorithm>
#include <bitset>

#include "values/charset.h"
#include "values/codecs.h"

namespace tf {
namespace {

using Word = std::uint64_t;
constexpr Word kEachByte = 0x0101010101010101;

Word wordAt(Bytes bytes, std::size_t at) {
  Word word = 0;
  std::memcpy(&word, &bytes[at], sizeof word);
  return word;
}

Bytes withoutTrailing(Bytes bytes, std::uint8_t pad) {
  std::size_t size = bytes.size();
  while (size >= sizeof(Word) && wordAt(bytes, size - sizeof(Word)) == pad * kEachByte) size -= sizeof(Word);
  while (size > 0 && bytes[size - 1] == pad) --size;
  return bytes.first(size);
}

bool isPadding(std::uint8_t byte) { return byte == ' ' || byte == 0; }

// True if every byte is from 1 to 127.
bool isPlainAscii(Bytes bytes) {
  if (bytes.size() < sizeof(Word)) {
    return std::all_of(bytes.begin(), bytes.end(), [](std::uint8_t byte) { return byte != 0 && byte < 0x80; });
  }
  // Taking 1 from a NUL sets its top bit.
  const auto topBits = [](Word word) { return (word | (word - kEachByte)) & 0x80 * kEachByte; };
  Word found = topBits(wordAt(bytes, bytes.size() - sizeof(Word)));
  for (std::size_t at = 0; at + sizeof(Word) < bytes.size(); at += sizeof(Word)) found |= topBits(wordAt(bytes, at));
  return found == 0;
}

struct Trimmed {
  Bytes text;
  StyleSet styles;
};

Trimmed trimPadding(Bytes stored) {
  if (!isPadding(stored.back())) return {stored, StyleSet::all()};
  Bytes text = withoutTrailing(stored, stored.back());
  if (text.empty() || !isPadding(text.back())) {
    return {text, StyleSet().with(stored.back() == ' ' ? Style::Plain : Style::NulPadded)};
  }
  while (!text.empty() && isPadding(text.back())) text = text.first(text.size() - 1);
  return {text, {}};
}

class TextCodec final : public Codec {
 public:
  explicit TextCodec(const Conversion& conversion)
      : charset_(Charset::named(conversion.charset)), passesAscii_(charset_.extendsAscii()) {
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
    const auto [text, styles] = trimPadding(stored);
    if (passesAscii_ && isPlainAscii(text)) return {Cell::ofText(asText(text)), styles};
    std::size_t length = 0;
    bool exact = true;
    for (const std::uint8_t byte : text) {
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
    std::string_view text = asText(withoutTrailing(cell.bytes(), ' '));
    bool exact = text.size() == cell.text().size();
    std::size_t length = 0;
    if (passesAscii_ && text.size() <= stored.size() && isPlainAscii(asBytes(text))) {
      copyBytes(asBytes(text), stored);
      length = text.size();
    } else {
      while (!text.empty()) {
        const std::optional<std::uint8_t> byte = charset_.takeByte(text);
        if (!byte || length == stored.size()) return Fit::Impossible;
        stored[length++] = *byte;
        exact &= *byte != 0 && !cleaned_[*byte];
      }
    }
    fillBytes(stored.subspan(length), style == Style::NulPadded ? 0 : ' ');
    return exact ? Fit::Exact : Fit::Inexact;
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
  const Charset& charset_;
  bool passesAscii_;
  // What each byte becomes. It is defined only where the character tells the byte.
  std::array<Charset::Character, 256> readings_;
  std::bitset<256> cleaned_;
};

}  // namespace

std::unique_ptr<Codec> makeTextCodec(const Conversion& conversion) { return std::make_unique<TextCodec>(conversion); }

}  // namespace tf
