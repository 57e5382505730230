// Between SQL's text and stored characters. The tables are in hex, so the SQL is plain ASCII whatever they hold.
#include <utf8proc.h>

#include <algorithm>

#include "core/base/text.h"
#include "core/dialects/formula_codecs.h"
#include "core/values/charset.h"
#include "core/values/nearest_text.h"

namespace tf::formula {
namespace {

constexpr std::size_t kUtf8HexDigits = 2 * Charset::kMaxUtf8Bytes;

std::string utf8At(const Charset& charset, std::size_t byte) {
  const Charset::Character& character = charset[static_cast<std::uint8_t>(byte)];
  return {character.utf8.data(), character.length};
}

std::string utf8OfCode(char16_t code) {
  std::array<std::uint8_t, 4> bytes{};
  return std::string(asText({bytes.data(), static_cast<std::size_t>(::utf8proc_encode_char(code, bytes.data()))}));
}

// Latin letters, typographic punctuation and the minus sign: what people type, of all that a set may lack.
constexpr std::array<std::pair<char16_t, char16_t>, 3> kTypedCharacters{
    {{0x20, 0x17F}, {0x2000, 0x203A}, {0x2212, 0x2212}}};

// The UTF-8 and the byte of each character that needs looking up. A character that the set lacks is there only if its
// nearest is ASCII, since a derived column may show that, and the database may be unable to hold any other.
std::vector<std::pair<std::string, std::string>> bytesByCharacter(const Charset& charset, const std::string& unknown) {
  std::vector<std::pair<std::string, std::string>> entries;
  for (std::size_t byte = charset.extendsAscii() ? 0x80 : 0; byte <= 0xFF; ++byte)
    entries.emplace_back(utf8At(charset, byte), std::string(1, static_cast<char>(byte)));
  for (const auto& [first, last] : kTypedCharacters) {
    for (char16_t code = first; code <= last; ++code) {
      const std::string character = utf8OfCode(code);
      if (charset.fromUtf8(character)) continue;
      const std::string nearest = nearestBytes(character, charset);
      if (nearest != unknown && charset.toUtf8(asBytes(nearest)).size() == 1) entries.emplace_back(character, nearest);
    }
  }
  return entries;
}

// The stored byte for a character, both in hex. Its place in a table of characters is its place in a table of bytes,
// where the place 0 has the byte for a character that is not found.
Sql storedByteOfCharacter(const Formula& f, const Sql& each, const Charset& charset) {
  const std::string unknown = nearestBytes("?", charset);
  std::string characters = "-";
  std::string bytes = toHex(asBytes(unknown));
  for (const auto& [character, byte] : bytesByCharacter(charset, unknown)) {
    const std::string entry = " " + toHex(asBytes(character));
    characters += entry;
    bytes += fmt::format("{:<{}}", toHex(asBytes(byte)), entry.size());
  }
  const Sql place = f.sql.position(repeated(characters), f.concatenated({"' '", each}));
  const Sql found = f.sql.slice(repeated(bytes), place + " + 1", 2);
  return charset.extendsAscii() ? choice(f.sql.length(each) + " = 2", each, found) : found;
}

// The UTF-8 that each byte reads as.
std::vector<std::string> readingsOf(const Conversion& conversion) {
  std::vector<std::string> readings{" "};
  while (readings.size() <= 0xFF) readings.push_back(utf8At(Charset::named(conversion.charset), readings.size()));
  for (const CleanRange& range : conversion.clean)
    std::fill(readings.begin() + range.first, readings.begin() + std::max(range.first, range.last) + 1, range.with);
  return readings;
}

}  // namespace

Sql unpaddedHexOfText(const Formula& f, const Sql& text, const Encoding& encoding, Style style) {
  const SqlFunctions& sql = f.sql;
  const Charset& charset = Charset::named(encoding.conversion.charset);
  const Sql bare = style == Style::NulPadded ? sql.withoutTrailing(text, ' ') : text;
  const Sql utf8 = sql.hexOfUtf8(bare);
  const Sql mapped =
      sql.forEachCharacter(utf8, storedByteOfCharacter(f, sql.eachCharacter(utf8), charset), 4 * encoding.bytes());
  return charset.extendsAscii() ? choice(sql.isAscii(text), sql.hexOfAscii(bare), mapped) : mapped;
}

Sql paddedAsText(const Formula& f, const Sql& hex, const Encoding& encoding, Style style) {
  return f.paddedRight(hex, encoding.nibbles, style == Style::NulPadded ? "00" : "20");
}

Sql textOfHex(Formula& f, const Sql& hex, const Encoding& encoding, bool mayBeUnstorable) {
  const SqlFunctions& sql = f.sql;
  const std::vector<std::string> readings = readingsOf(encoding.conversion);
  Sql stored = f.named(hex);
  // Padding is trimmed along with the text's own trailing blanks, unless a rule would make something else of it.
  if (readings[0] != " " || readings[' '] != " ") {
    const Sql unpadded = f.named(sql.withoutTrailing(charactersOfHex(f, stored, encoding.bytes(), kNul), ' '));
    stored = f.named(f.first(stored, "2 * " + sql.length(unpadded)));
  }
  std::string table;
  for (const std::string& reading : readings) table += fmt::format("{:<{}}", toHex(asBytes(reading)), kUtf8HexDigits);
  const Sql place = fmt::format("{} * {} + 1", f.integerInHex(sql.eachByte(stored), 0, 2), kUtf8HexDigits);
  Sql utf8 = f.named(sql.forEachByte(
      stored, sql.withoutTrailing(f.sliceAt(repeated(table), place, kUtf8HexDigits), ' '), encoding.bytes()));
  if (mayBeUnstorable) utf8 = sql.storableUtf8(utf8);
  return sql.withoutTrailing(sql.textOfUtf8(utf8), ' ');
}

Sql charactersOfHex(const Formula& f, const Sql& hex, std::size_t bytes, std::string_view blanks) {
  std::string table(0x100, '#');
  for (char c = ' '; c < '~'; ++c) {
    if (isLetterOrDigit(c) || std::string_view(" +,-./:{}").find(c) != std::string_view::npos)
      table.at(static_cast<std::size_t>(c)) = c;
  }
  table[0] = kNulMark;
  for (const std::uint8_t byte : asBytes(blanks)) table[byte] = ' ';
  const Sql place = f.integerInHex(f.sql.eachByte(hex), 0, 2) + " + 1";
  return f.sql.forEachByte(hex, f.sliceAt(repeated(table), place, 1), bytes);
}

Sql readsAsOneOf(const Formula& f, const Sql& hex, const Encoding& encoding, const std::vector<std::string>& texts) {
  std::vector<Sql> spellings;
  for (const std::string& text : texts) {
    std::optional<std::string> bytes = Charset::named(encoding.conversion.charset).fromUtf8(text);
    if (!bytes || bytes->size() > encoding.bytes() || bytes->ends_with(' ')) continue;
    bytes->resize(encoding.bytes(), ' ');
    spellings.push_back(repeated(toHex(asBytes(*bytes))));
  }
  if (spellings.empty()) return "1 = 0";
  const Sql each = f.sql.eachByte(hex);
  return fmt::format("{} IN ({})", f.sql.forEachByte(hex, choice(each + " = '00'", "'20'", each), encoding.bytes()),
                     join(spellings, ", "));
}

}  // namespace tf::formula
