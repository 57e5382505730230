// iconv's //TRANSLIT does not serve: it follows the process's locale, and may put several letters for one.
#include "core/values/nearest_text.h"

#include <utf8proc.h>

#include <algorithm>

#include "core/values/unicode.h"

namespace tf {
namespace {

using CodePoint = utf8proc_int32_t;

struct LookAlikes {
  std::u32string_view characters;
  // In order of preference.
  std::u32string_view substitutes;
};

// What neither a character's decomposition nor its category tells.
constexpr auto kLookAlikes = std::to_array<LookAlikes>({
    {U"‘’‚‛′‵ʹʻʼʽˈ´`ˋ", U"'"},
    {U"“”„‟″‶ʺ«»", U"\""},
    {U"‹⟨", U"<"},
    {U"›⟩", U">"},
    {U"―", U"—-"},
    {U"−⁃─", U"-"},
    {U"•‧∙⋅", U"·*"},
    {U"·…。", U"."},
    {U"、¸", U","},
    {U"⁄∕÷", U"/"},
    {U"∗", U"*"},
    {U"×", U"x"},
    {U"¦│∣", U"|"},
    {U"ˆ", U"^"},
    {U"˜∼", U"~"},
    {U"¡", U"!"},
    {U"₤", U"£"},
    {U"£", U"₤"},
    {U"μ", U"µ"},
    {U"˚", U"°"},
    {U"Đ", U"ÐD"},
    {U"Ð", U"ĐD"},
    {U"đð", U"d"},
    {U"Ħ", U"H"},
    {U"ħ", U"h"},
    {U"ı", U"i"},
    {U"ĿŁ", U"L"},
    {U"ŀł", U"l"},
    {U"Ø", U"O"},
    {U"ø", U"o"},
    {U"Ŧ", U"T"},
    {U"ŧ", U"t"},
    {U"ƒ", U"f"},
});

std::string utf8Of(CodePoint code) {
  std::array<utf8proc_uint8_t, 4> bytes{};
  return std::string(asText({bytes.data(), static_cast<std::size_t>(::utf8proc_encode_char(code, bytes.data()))}));
}

// Removes the first character from `utf8`, which is not empty.
CodePoint takeCodePoint(std::string_view& utf8) {
  CodePoint code = 0;
  const utf8proc_ssize_t length = ::utf8proc_iterate(asBytes(utf8).data(), std::ssize(utf8), &code);
  utf8.remove_prefix(length > 0 ? static_cast<std::size_t>(length) : 1);
  return length > 0 ? code : '?';
}

bool isAmong(CodePoint code, utf8proc_category_t first, utf8proc_category_t last) {
  const utf8proc_category_t category = ::utf8proc_category(code);
  return category >= first && category <= last;
}

bool isAccent(CodePoint code) { return isAmong(code, UTF8PROC_CATEGORY_MN, UTF8PROC_CATEGORY_ME); }

class NearestBytes {
 public:
  explicit NearestBytes(const Charset& charset) : charset_(charset), unknown_(byteOf('?').value_or(' ')) {}

  [[nodiscard]] std::string of(std::string_view utf8) const {
    std::string bytes;
    while (!utf8.empty()) {
      const CodePoint first = takeCodePoint(utf8);
      const bool takesNoRoom = isAccent(first) || ::utf8proc_category(first) == UTF8PROC_CATEGORY_CF;
      if (takesNoRoom && !byteOf(first)) continue;
      bytes += static_cast<char>(nearest(withAccents(first, utf8)).value_or(unknown_));
    }
    return bytes;
  }

 private:
  using Byte = std::optional<std::uint8_t>;

  [[nodiscard]] Byte byteOf(CodePoint code) const {
    const std::string text = utf8Of(code);
    std::string_view rest = text;
    return charset_.takeByte(rest);
  }

  // Takes the accents that the set lacks from the start of `rest`, and joins them to the letter as far as Unicode can.
  [[nodiscard]] CodePoint withAccents(CodePoint letter, std::string_view& rest) const {
    std::string accents;
    for (std::string_view ahead = rest; !ahead.empty(); rest = ahead) {
      const CodePoint next = takeCodePoint(ahead);
      if (!isAccent(next) || byteOf(next)) break;
      accents += utf8Of(next);
    }
    return accents.empty() ? letter : firstComposed(utf8Of(letter) + accents);
  }

  static CodePoint firstComposed(std::string_view utf8) {
    const std::string text = composed(utf8);
    std::string_view rest = text;
    return takeCodePoint(rest);
  }

  [[nodiscard]] Byte nearest(CodePoint code) const {
    if (const Byte same = byteOf(code)) return same;
    if (const Byte alike = lookAlike(code)) return alike;
    if (isAmong(code, UTF8PROC_CATEGORY_ZS, UTF8PROC_CATEGORY_ZP)) return ' ';
    if (::utf8proc_category(code) == UTF8PROC_CATEGORY_PD) return byteOf('-');
    return plainerForm(code);
  }

  [[nodiscard]] Byte lookAlike(CodePoint code) const {
    for (const auto& [characters, substitutes] : kLookAlikes) {
      if (characters.find(static_cast<char32_t>(code)) == std::u32string_view::npos) continue;
      for (const char32_t substitute : substitutes) {
        if (const Byte byte = byteOf(static_cast<CodePoint>(substitute))) return byte;
      }
    }
    return std::nullopt;
  }

  // A full-width or styled character's ordinary form, or a letter with fewer accents. Only letters lose their marks,
  // since "not equal" without its stroke would say the opposite.
  [[nodiscard]] Byte plainerForm(CodePoint code) const {
    std::array<CodePoint, 4> parts{};
    const utf8proc_ssize_t count =
        ::utf8proc_decompose_char(code, parts.data(), parts.size(),
                                  static_cast<utf8proc_option_t>(UTF8PROC_DECOMPOSE | UTF8PROC_COMPAT), nullptr);
    if (count < 1 || count > std::ssize(parts) || parts[0] == code) return std::nullopt;
    if (count == 1) return nearest(parts[0]);
    const std::span accents(parts.begin() + 1, parts.begin() + count);
    if (!isAmong(parts[0], UTF8PROC_CATEGORY_LU, UTF8PROC_CATEGORY_LO) || !std::ranges::all_of(accents, isAccent))
      return std::nullopt;
    for (const CodePoint accent : accents) {
      const CodePoint joined = firstComposed(utf8Of(parts[0]) + utf8Of(accent));
      if (const Byte byte = joined == parts[0] ? Byte() : byteOf(joined)) return byte;
    }
    return nearest(parts[0]);
  }

  const Charset& charset_;
  std::uint8_t unknown_;
};

}  // namespace

std::string nearestBytes(std::string_view utf8, const Charset& charset) { return NearestBytes(charset).of(utf8); }

}  // namespace tf
