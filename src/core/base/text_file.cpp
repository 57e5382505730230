#include "core/base/text_file.h"

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/base/transcoder.h"

namespace tf {
namespace {

using namespace std::string_view_literals;

std::optional<std::string> convertToUtf8(std::string_view text, const char* encoding) {
  std::optional<Transcoder> transcoder = Transcoder::open(encoding, "UTF-8");
  std::string converted;
  if (!transcoder || transcoder->convert(text, converted) != Transcoder::Stop::AtEnd) return std::nullopt;
  return converted;
}

// Without a byte-order mark, UTF-16 shows in the NUL beside its first character.
const char* encodingOf(std::string_view text) {
  if (text.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (text.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (text.starts_with("\xFF\xFE") || (text.size() > 1 && text[0] != 0 && text[1] == 0)) return "UTF-16LE";
  if (text.starts_with("\xFE\xFF") || (text.size() > 1 && text[0] == 0 && text[1] != 0)) return "UTF-16BE";
  return "UTF-8";
}

std::optional<std::string> decodeText(const std::string& stored, const char* encoding) {
  std::optional<std::string> text = convertToUtf8(stored, encoding);
  if (!text) text = convertToUtf8(stored, "WINDOWS-1252");
  return text && text->find('\0') == std::string::npos ? text : std::nullopt;
}

}  // namespace

std::optional<std::string> decodeLine(const std::string& line) { return decodeText(line, "UTF-8"); }

std::string readTextFile(const FilePath& path, std::uint64_t limitBytes) {
  const InputFile file(path);
  if (file.size() > limitBytes) {
    throw inputError("{} has {} bytes, and the limit for such a file is {}", path.string(), file.size(), limitBytes);
  }
  const std::string stored(asText(file.head(limitBytes)));
  const std::optional<std::string> text = decodeText(stored, encodingOf(stored));
  if (!text) throw inputError("{} is not text in UTF-8, UTF-16 or Windows-1252; is it a binary file?", path.string());
  constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
  constexpr char kDosEndOfFile = '\x1A';
  std::string_view body = *text;
  while (body.starts_with(kByteOrderMark)) body.remove_prefix(kByteOrderMark.size());
  if (body.ends_with(kDosEndOfFile)) body.remove_suffix(1);
  return replaceAll(replaceAll(body, "\r\n", "\n"), "\r", "\n");
}

}  // namespace tf
