#include "image/import/text_encoding.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "core/base/text.h"
#include "core/values/unicode.h"

namespace tf::imports {
namespace {

using namespace std::string_view_literals;

constexpr const char* kWindowsCharset = "WINDOWS-1252";

bool isBeyondAscii(char c) { return static_cast<std::uint8_t>(c) >= 0x80; }

// The length of the UTF-8 sequence at the start of `text`, or 0 if there is none.
std::size_t sequenceLength(std::string_view text) {
  const auto first = static_cast<std::uint8_t>(text[0]);
  if (first < 0x80) return 1;
  const auto length = static_cast<std::size_t>(std::countl_one(first));
  if (first < 0xC2 || length > std::min<std::size_t>(4, text.size())) return 0;
  return std::all_of(&text[1], text.data() + length, [](char c) { return (c & 0xC0) == 0x80; }) ? length : 0;
}

// Without a byte-order mark, UTF-16 shows in the NULs beside its first characters.
std::string wideEncodingOf(std::string_view head, Evidence evidence) {
  if (head.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (head.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (head.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (head.starts_with("\xFE\xFF")) return "UTF-16BE";
  if (head.size() < 4 || evidence == Evidence::MarkOnly) return "";
  if (head[0] != 0 && head[1] == 0 && head[2] != 0 && head[3] == 0) return "UTF-16LE";
  return head[0] == 0 && head[1] != 0 && head[2] == 0 && head[3] != 0 ? "UTF-16BE" : "";
}

// Whether a character is a usual one to find between these neighbours.
bool isLikely(const Charset::Character& character, char before, char after) {
  const std::string_view text(character.utf8.data(), character.length);
  const auto isAmong = [&](std::string_view list) { return list.find(text) != std::string_view::npos; };
  if (isAmong("‘’“”–€…")) return true;
  if (isAmong("àáâãäåæçèéêëìíîïñòóôõöøùúûüß")) return after < 'A' || after > 'Z';
  if (isAmong("ÀÁÂÃÄÅÆÇÈÉÊËÍÎÏÑÓÔÖØÚÜ")) return before < 'a' || before > 'z';
  return isAmong("£°§½¼µ") && !(isLetter(before) && isLetter(after));
}

struct EncodingVotes {
  std::uint64_t sequences = 0;
  std::uint64_t strays = 0;
  std::uint64_t forStored = 0;
  std::uint64_t forWindows = 0;
};

EncodingVotes countVotes(const InputFile& file, const Charset& stored) {
  constexpr std::size_t kChunk = std::size_t{1} << 20;
  constexpr std::size_t kOverlap = 4;
  constexpr std::uint64_t kEnough = 10'000;
  const Charset& windows = Charset::named(kWindowsCharset);
  EncodingVotes votes;
  ByteBuffer buffer;
  for (std::uint64_t offset = 0; offset < file.size() && votes.sequences + votes.strays < kEnough;) {
    buffer.resize(std::min<std::uint64_t>(kChunk + kOverlap, file.size() - offset));
    file.read(offset, buffer);
    const char* text = asText(buffer).data();
    const std::size_t end = std::min(kChunk, buffer.size());
    std::size_t at = 0;
    for (; at < end; ++at) {
      if (!isBeyondAscii(text[at])) continue;
      const char before = at > 0 ? text[at - 1] : ' ';
      const char after = at + 1 < buffer.size() ? text[at + 1] : ' ';
      votes.forStored += static_cast<unsigned>(isLikely(stored[buffer[at]], before, after));
      votes.forWindows += static_cast<unsigned>(isLikely(windows[buffer[at]], before, after));
      const std::size_t length = sequenceLength(asText(buffer).substr(at));
      ++(length > 0 ? votes.sequences : votes.strays);
      at += std::max<std::size_t>(length, 1) - 1;
    }
    // A line this long will be refused, so the rest of the file need not be read first.
    if (asText(buffer).find('\n') == std::string_view::npos && asText(buffer).find('\r') == std::string_view::npos)
      break;
    offset += at;
  }
  return votes;
}

std::optional<std::string> storeUtf8(std::string_view rest, const Charset& stored, std::string& bytes) {
  while (!rest.empty()) {
    const std::string_view character = rest.substr(0, sequenceLength(rest));
    if (character.empty()) return fmt::format("the byte {}, which is not UTF-8", toHex(asBytes(rest.substr(0, 1))));
    const std::optional<std::uint8_t> byte = stored.takeByte(rest);
    if (!byte)
      return fmt::format("the character {}, which the stored character set lacks (--stored-charset)", character);
    bytes += static_cast<char>(*byte);
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::string> TextEncoding::store(std::string_view text, std::string& bytes) const {
  if (narrow == stored || (stored->extendsAscii() && std::none_of(text.begin(), text.end(), isBeyondAscii))) {
    bytes += text;
    return std::nullopt;
  }
  const std::string converted = narrow == nullptr ? "" : narrow->toUtf8(asBytes(text));
  const std::string_view utf8 = narrow == nullptr ? text : converted;
  const std::size_t before = bytes.size();
  if (!storeUtf8(utf8, *stored, bytes)) return std::nullopt;
  // macOS, among others, writes an accent as a character of its own behind its letter.
  bytes.resize(before);
  return storeUtf8(composed(utf8), *stored, bytes);
}

std::string TextEncoding::shown(std::string_view text) const {
  constexpr std::size_t kMostCharacters = 40;
  const std::string utf8 = narrow == nullptr ? std::string(text) : narrow->toUtf8(asBytes(text));
  std::string_view rest = utf8;
  std::string result;
  for (std::size_t count = 0; count < kMostCharacters && !rest.empty(); ++count) {
    const std::size_t length = sequenceLength(rest);
    result += length == 0 ? "?" : rest.substr(0, length);
    rest.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return fmt::format("\"{}{}\"", printable(result), rest.empty() ? "" : "...");
}

TextEncoding detectEncoding(const InputFile& file, const ImportOptions& options, Evidence evidence) {
  const std::string storedName = Charset::canonicalName(options.charset);
  TextEncoding encoding{.stored = &Charset::named(storedName)};
  const std::string head(asText(file.head(4)));
  encoding.wide = wideEncodingOf(head, evidence);
  if (!encoding.wide.empty()) encoding.name = encoding.wide;
  if (!encoding.wide.empty() || head.starts_with("\xEF\xBB\xBF") || upperCase(options.encoding).starts_with("UTF"))
    return encoding;
  std::string name = Charset::canonicalName(options.encoding);
  if (options.encoding.empty()) {
    const EncodingVotes votes = countVotes(file, *encoding.stored);
    if (votes.sequences + votes.strays == 0) {
      // ASCII's codes are taken as they are, even where a national set gives them to other characters.
      encoding.name = "ASCII";
      encoding.narrow = encoding.stored;
    }
    if (votes.sequences >= votes.strays) return encoding;
    name = votes.forWindows > votes.forStored ? kWindowsCharset : storedName;
    encoding.guessed = storedName != kWindowsCharset;
  }
  encoding.narrow = &Charset::named(name);
  encoding.name = name.empty() ? "Roman-8" : name;
  return encoding;
}

}  // namespace tf::imports
