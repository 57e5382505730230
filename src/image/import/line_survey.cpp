#include "image/import/line_survey.h"

#include <algorithm>

#include "core/base/text.h"
#include "image/import/end_padding.h"
#include "image/import/record_splitter.h"
#include "image/import/text_stream.h"

namespace tf::imports {
namespace {

constexpr std::size_t kLinesSurveyed = 2000;
constexpr std::string_view kUsualDelimiters = ",;\t|";

using Lines = std::vector<std::string_view>;

bool isMost(std::size_t count, std::size_t all) { return count > 0 && 5 * count >= 4 * all; }

bool isControlByte(char c) { return c >= 0 && c < ' ' && c != '\t' && c != '\r' && c != '\n'; }

// Where the last item ends that may hold any bytes, line ends among them.
std::size_t binaryPrefix(const Model& model, const Set& set) {
  std::size_t bytes = 0;
  for (std::size_t i = 0; i < set.fields.size(); ++i) {
    const Storage storage = model.item(set.fields[i]).encoding().storage;
    const FieldExtent extent = model.extent(set, numberAt<FieldNumber>(i));
    if (storage != Storage::Text && storage != Storage::Zoned) bytes = extent.offset + extent.size;
  }
  return bytes;
}

// With their line ends.
Lines linesBehindPrefix(std::string_view text, std::size_t prefix) {
  const char lineEnd = prefix > 0 ? '\n' : lineEndsOf(text).front();
  Lines lines;
  while (!text.empty() && lines.size() < kLinesSurveyed) {
    const std::size_t skipped = std::min(prefix, text.size());
    const std::string_view line = text.substr(0, skipped + firstLine(text.substr(skipped), lineEnd).size());
    if (!trimmed(line).empty()) lines.push_back(line);
    text.remove_prefix(line.size());
  }
  return lines;
}

char steadyDelimiter(const Lines& lines) {
  for (const char delimiter : kUsualDelimiters) {
    std::map<std::ptrdiff_t, std::size_t> linesByCount;
    for (const std::string_view line : lines) ++linesByCount[std::ranges::count(line, delimiter)];
    for (const auto& [count, howMany] : linesByCount) {
      if (count > 0 && isMost(howMany, lines.size())) return delimiter;
    }
  }
  return '\0';
}

bool entriesAlignIn(std::string_view bytes, std::size_t entryBytes, bool beginsWithText) {
  const auto isPadding = [](char c) { return c == ' ' || c == '\0'; };
  std::size_t aligned = 0;
  for (std::size_t at = 0; at + entryBytes <= bytes.size(); at += entryBytes)
    aligned += isPadding(bytes[at + entryBytes - 1]) && !(beginsWithText && isPadding(bytes[at])) ? 1 : 0;
  return isMost(aligned, bytes.size() / entryBytes);
}

std::size_t charactersIn(std::string_view text, bool isUtf8) {
  return text.size() - (isUtf8 ? std::ranges::count_if(text, [](char c) { return (c & 0xC0) == 0x80; }) : 0);
}

}  // namespace

bool columnsShowIn(std::string_view lines, const SetImport& import) {
  const Set& set = import.set();
  const Lines all = linesBehindPrefix(lines, 0);
  for (std::size_t i = 1; i < set.fields.size(); ++i) {
    const std::size_t offset = import.model.extent(set, numberAt<FieldNumber>(i)).offset;
    std::size_t reaching = 0;
    std::size_t showing = 0;
    for (const std::string_view line : all) {
      if (offset < 2 || trimmed(line.substr(std::min(offset, line.size()))).empty()) continue;
      ++reaching;
      showing += line.substr(offset - 2, 2) == "  " && (isLetterOrDigit(line[offset]) || line[offset] < 0) ? 1 : 0;
    }
    if (2 * showing > reaching && 2 * reaching >= all.size()) return true;
  }
  return false;
}

LineSurvey surveyLines(const FilePath& path, const SetImport& import) {
  const InputFile file(path);
  const std::size_t entryBytes = import.model.entryBytes(import.set());
  const std::size_t prefix = binaryPrefix(import.model, import.set());
  const std::string head(asText(file.head(TextStream::kWindowBytes)));
  TextSource source{detectEncoding(file, import.options, Evidence::MarkOnly)};
  TextStream stream(file, source);
  const std::string_view sample = stream.wholeLines();

  LineSurvey survey{.hasMark = !source.encoding.wide.empty() || head.starts_with(kUtf8Mark), .setIsText = prefix == 0};
  const std::uint64_t end = endOfText(file);
  survey.hasLineEnds = sample.find_first_of("\r\n") != std::string_view::npos;
  survey.endsInLineEnd = startOfRun(file, end, "\r\n", 1) < end;
  survey.isText = std::ranges::none_of(sample, isControlByte);
  survey.entriesAlign = entriesAlignIn(withoutLineEnd(head), entryBytes, prefix == 0);
  survey.columnsShow = prefix == 0 && columnsShowIn(sample, import);
  const Lines lines = linesBehindPrefix(sample, survey.isText ? 0 : prefix);
  survey.lines = lines.size();
  survey.delimiter = steadyDelimiter(lines);
  survey.linesAreEntries = std::ranges::all_of(lines, [&](std::string_view line) { return line.size() == entryBytes; });
  survey.linesAreTrimmed =
      survey.isText &&
      std::ranges::none_of(lines, [](std::string_view line) { return withoutLineEnd(line).ends_with(' '); }) &&
      std::ranges::any_of(lines, [&](std::string_view line) { return withoutLineEnd(line).size() < entryBytes; });
  survey.fitting = std::ranges::count_if(lines, [&](std::string_view line) {
    std::string_view text = withoutLineEnd(line.substr(std::min(prefix, line.size())));
    text = text.substr(0, text.find_last_not_of(std::string_view(" \0", 2)) + 1);
    return prefix + charactersIn(text, source.encoding.narrow == nullptr) <= entryBytes &&
           std::ranges::none_of(text, isControlByte);
  });
  return survey;
}

}  // namespace tf::imports
