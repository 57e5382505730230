#include "rootfile/schema/lines.h"

#include <algorithm>

#include "core/base/numbers.h"
#include "core/base/text.h"

namespace tf::schema {
namespace {

constexpr std::size_t kSequenceColumns = 8;
constexpr std::size_t kCardColumns = kTextColumns + kSequenceColumns;
constexpr std::size_t kTabStop = 8;

// The bytes of the first `columns` columns.
std::size_t bytesOfColumns(std::string_view line, std::size_t columns, std::size_t tabStop = 1) {
  std::size_t column = 0;
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (!scanning::startsCharacter(line[i])) continue;
    if (column >= columns) return i;
    column = line[i] == '\t' ? roundUp(column + 1, tabStop) : column + 1;
  }
  return line.size();
}

// Where a line's last eight columns begin, if they are 73 to 80 or 81 to 88 and may be a sequence number or a
// card's label, such as MUS00010. Otherwise the line's length.
std::size_t sequenceStart(std::string_view line) {
  if (line.size() < kSequenceColumns || !isDigit(line.back())) return line.size();
  for (const std::size_t columns : {kTextColumns, kCardColumns}) {
    for (const std::size_t tabStop : {std::size_t{1}, kTabStop}) {
      const std::size_t start = bytesOfColumns(line, columns, tabStop);
      const std::string_view tail = line.substr(start);
      const auto fits = [](char c) { return isLetterOrDigit(c) || c == ' ' || c == '.'; };
      if (tail.size() == kSequenceColumns && std::all_of(tail.begin(), tail.end(), fits)) return start;
    }
  }
  return line.size();
}

// In a file that is mostly unnumbered, only eight digits that stand alone are taken for a number.
void dropSequenceNumbers(Lines& lines) {
  std::size_t written = 0;
  std::size_t numbered = 0;
  for (std::string& line : lines) {
    line.erase(line.find_last_not_of(" \t") + 1);
    written += line.empty() ? 0 : 1;
    numbered += sequenceStart(line) < line.size() ? 1 : 0;
  }
  for (std::string& line : lines) {
    const std::size_t start = sequenceStart(line);
    if (start == line.size()) continue;
    const bool isPlain = line.find_first_not_of("0123456789", start) == std::string::npos && !isDigit(line[start - 1]);
    if (isPlain || 2 * numbered > written) line.erase(start);
  }
}

Lines cutRecords(std::string_view text, std::size_t columns) {
  Lines records;
  while (!text.empty()) {
    records.emplace_back(text.substr(0, bytesOfColumns(text, columns)));
    text.remove_prefix(records.back().size());
  }
  return records;
}

bool endLikeRecords(const Lines& records) {
  const auto padded = std::count_if(records.begin(), records.end(), [](const std::string& record) {
    return record.ends_with("  ") || sequenceStart(record) < record.size();
  });
  return records.size() > 1 && 2 * static_cast<std::size_t>(padded) >= records.size();
}

// When records are cut at the wrong length, the text drifts sideways from line to line. The least indent marks the
// right one.
double meanIndent(const Lines& lines) {
  double total = 0;
  for (const std::string& line : lines)
    total += static_cast<double>(std::min(line.find_first_not_of(' '), kTextColumns));
  return total / static_cast<double>(lines.size());
}

}  // namespace

std::vector<Lines> possibleLines(std::string_view text) {
  constexpr std::string_view kNoBreakSpace = "\xC2\xA0";
  std::string plain = replaceAll(replaceAll(replaceAll(text, "\r\n", "\n"), "\r", "\n"), kNoBreakSpace, " ");
  plain.erase(plain.find_last_not_of("\n\x1A") + 1);
  std::vector<Lines> readings;
  if (plain.find('\n') == std::string::npos) {
    for (const std::size_t columns : {kCardColumns, kTextColumns, kCardColumns + kSequenceColumns}) {
      Lines records = cutRecords(plain, columns);
      if (endLikeRecords(records)) readings.push_back(std::move(records));
    }
    std::stable_sort(readings.begin(), readings.end(),
                     [](const Lines& a, const Lines& b) { return meanIndent(a) < meanIndent(b); });
  }
  const std::vector<std::string_view> lines = split(plain, '\n');
  readings.emplace_back(lines.begin(), lines.end());
  for (Lines& reading : readings) dropSequenceNumbers(reading);
  return readings;
}

Lines cutAsCards(const Lines& lines) {
  Lines cut;
  for (const std::string& line : lines) {
    if (countCharacters(line) > kCardColumns) return lines;
    cut.push_back(line.substr(0, bytesOfColumns(line, kTextColumns)));
  }
  return cut;
}

}  // namespace tf::schema
