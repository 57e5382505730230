#include "core/values/charset.h"

#include <algorithm>
#include <bit>
#include <map>
#include <mutex>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/base/transcoder.h"

namespace tf {
namespace {

// From 0xA0 on. Below that, Roman-8 has the characters of Unicode.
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

Charset::Codes codesFromIconv(const std::string& name) {
  std::optional<Transcoder> transcoder = Transcoder::open(name, "UTF-16BE");
  if (!transcoder || name.find('/') != std::string::npos)
    throw usageError("there is no character set \"{}\"; iconv -l lists them", name);
  Charset::Codes codes{};
  for (std::size_t byte = 0; byte < codes.size(); ++byte) {
    const char stored = static_cast<char>(byte);
    std::string_view text(&stored, 1);
    std::string code;
    const Transcoder::Stop stop = transcoder->convert(text, code);
    if (stop == Transcoder::Stop::InsideCharacter)
      throw usageError("{} has characters of several bytes, which are not supported", name);
    transcoder->flush(code);
    const bool isOneCode = stop == Transcoder::Stop::AtEnd && code.size() == 2;
    codes.at(byte) = isOneCode ? load16(asBytes(code), 0) : Charset::kUndefined;
  }
  if (codes[' '] != ' ' || codes['0'] != '0')
    throw usageError("{} does not have the blank and the digits of ASCII", name);
  return codes;
}

}  // namespace

Charset::Charset(const Codes& codes) {
  for (std::size_t byte = 0; byte < characters_.size(); ++byte) {
    const Character character = characterFor(codes.at(byte));
    characters_.at(byte) = character;
    const bool isFirst =
        byteByUtf8_.emplace(keyOf({character.utf8.data(), character.length}), static_cast<std::uint8_t>(byte)).second;
    // Of two bytes for one character, only the first can be rebuilt from it.
    characters_.at(byte).defined &= isFirst;
    extendsAscii_ &= byte >= 0x80 || codes.at(byte) == byte;
  }
}

const Charset& Charset::roman8() {
  static const Charset kRoman8([] {
    Codes codes{};
    for (char16_t code = 0; code < 0x100; ++code) codes.at(code) = code < 0xA0 ? code : kRoman8Graphics[code - 0xA0];
    return codes;
  }());
  return kRoman8;
}

const Charset& Charset::named(const std::string& name) {
  if (name.empty()) return roman8();
  static std::mutex mutex;
  static std::map<std::string, Charset> known;
  const std::lock_guard lock(mutex);
  const auto found = known.find(name);
  return found != known.end() ? found->second : known.emplace(name, Charset(codesFromIconv(name))).first->second;
}

std::string Charset::canonicalName(std::string_view name) {
  const std::string bare = replaceAll(upperCase(name), "-", "");
  std::string canonical = bare == "ROMAN8" || bare == "HPROMAN8" ? ""
                          : bare == "LATIN1"                     ? "ISO-8859-1"
                                                                 : upperCase(name);
  named(canonical);
  return canonical;
}

bool Charset::isReplacement(std::string_view utf8) {
  if (utf8.empty()) return true;
  const auto first = static_cast<std::uint8_t>(utf8[0]);
  return first != 0 && utf8.size() <= kMaxUtf8Bytes && std::ssize(utf8) == std::max(std::countl_one(first), 1);
}

std::optional<std::uint8_t> Charset::takeByte(std::string_view& utf8) const {
  const auto first = static_cast<std::uint8_t>(utf8.front());
  const std::string_view character = utf8.substr(0, first < 0x80 ? 1 : std::min(std::countl_one(first), 4));
  utf8.remove_prefix(character.size());
  if (first < 0x80 && extendsAscii_) return first;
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
