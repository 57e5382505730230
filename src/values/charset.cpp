#include "values/charset.h"

#include <bit>

namespace tf {
namespace {

// From 0xA0 on. Below that, Roman-8 has the control characters of Unicode.
constexpr std::u16string_view kRoman8Graphics =
    u"\u00A0ÀÂÈÊËÎÏ´ˋˆ¨˜ÙÛ₤"
    u"¯Ýý°ÇçÑñ¡¿¤£¥§ƒ¢"
    u"âêôûáéóúàèòùäëöü"
    u"ÅîØÆåíøæÄìÖÜÉïßÔ"
    u"ÁÃãÐðÍÌÓÒÕõŠšÚŸÿ"
    u"Þþ·µ¶¾—¼½ªº«■»±\uFFFD";
static_assert(kRoman8Graphics.size() == 0x100 - 0xA0);

Charset::Character characterFor(char16_t code) {
  const auto tail = [code](int shift) { return static_cast<char>(0x80 | (code >> shift & 0x3F)); };
  if (code < 0x80) return {{static_cast<char>(code)}, 1, true};
  if (code < 0x800) return {{static_cast<char>(0xC0 | code >> 6), tail(0)}, 2, true};
  return {{static_cast<char>(0xE0 | code >> 12), tail(6), tail(0)}, 3, code != Charset::kUndefined};
}

std::uint32_t keyOf(std::string_view utf8) { return static_cast<std::uint32_t>(loadBigEndian(asBytes(utf8))); }

}  // namespace

Charset::Charset(const std::array<char16_t, 128>& upperHalf) {
  for (std::size_t byte = 0; byte < characters_.size(); ++byte) {
    const Character character = characterFor(byte < 0x80 ? static_cast<char16_t>(byte) : upperHalf.at(byte - 0x80));
    characters_.at(byte) = character;
    byteByUtf8_.emplace(keyOf({character.utf8.data(), character.length}), static_cast<std::uint8_t>(byte));
  }
}

const Charset& Charset::roman8() {
  static const Charset kRoman8([] {
    std::array<char16_t, 128> upperHalf{};
    for (char16_t code = 0x80; code < 0x100; ++code) {
      upperHalf.at(code - 0x80) = code < 0xA0 ? code : kRoman8Graphics[code - 0xA0];
    }
    return upperHalf;
  }());
  return kRoman8;
}

std::optional<std::uint8_t> Charset::takeByte(std::string_view& utf8) const {
  const auto first = static_cast<std::uint8_t>(utf8.front());
  const std::string_view character = utf8.substr(0, first < 0x80 ? 1 : std::min(std::countl_one(first), 4));
  utf8.remove_prefix(character.size());
  if (first < 0x80) return first;
  const auto found = byteByUtf8_.find(keyOf(character));
  return found == byteByUtf8_.end() ? std::nullopt : std::optional(found->second);
}

std::string Charset::toUtf8(Bytes bytes) const {
  std::string text;
  for (const std::uint8_t byte : bytes) text.append(characters_[byte].utf8.data(), characters_[byte].length);
  return text;
}

std::optional<std::string> Charset::fromUtf8(std::string_view utf8) const {
  std::string bytes;
  while (!utf8.empty()) {
    const std::optional<std::uint8_t> byte = takeByte(utf8);
    if (!byte) return std::nullopt;
    bytes += static_cast<char>(*byte);
  }
  return bytes;
}

}  // namespace tf
