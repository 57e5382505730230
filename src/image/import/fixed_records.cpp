#include "image/import/fixed_records.h"

#include <algorithm>

#include "image/import/end_padding.h"

namespace tf::imports {
namespace {

// MPE's own limit.
constexpr std::size_t kLongestMpeRecord = 32767;
constexpr std::size_t kRecordsInTrial = 24;

bool isRecordPadding(char c) { return c == ' ' || c == '\0'; }

// A file that is cut short has no divisor that helps, but its second record begins where a run of padding ends.
std::set<std::size_t> paddingEnds(std::string_view head) {
  constexpr std::size_t kMostRuns = 32;
  std::set<std::size_t> ends;
  for (std::size_t at = 2; at < std::min(head.size(), kLongestMpeRecord + 1) && ends.size() < kMostRuns; ++at) {
    if (isRecordPadding(head[at - 2]) && isRecordPadding(head[at - 1]) && !isRecordPadding(head[at])) ends.insert(at);
  }
  return ends;
}

bool someEndInPadding(std::string_view records, std::size_t length) {
  std::size_t padded = 0;
  for (std::size_t end = length; end <= records.size(); end += length)
    padded += isRecordPadding(records[end - 2]) && isRecordPadding(records[end - 1]) ? 1 : 0;
  return padded > 0 && 4 * padded >= records.size() / length;
}

// The length of the records, if any length lets most of the first be read.
std::optional<std::size_t> likeliestLength(const InputFile& file, std::string_view head, const TextLayout& known,
                                           const SetImport& import, const SetColumns& all) {
  // A number's leading blanks make the padding seem to run on into the next record.
  constexpr std::size_t kLeadingBlanks = 16;
  const std::uint64_t end = startOfRun(file, endOfText(file), "\r\n", 2);
  const auto divides = [&](std::size_t length) { return file.size() % length == 0 || end % length == 0; };
  // One that ends in a line end was not cut.
  std::set<std::size_t> lengths = end < endOfText(file) ? std::set<std::size_t>() : paddingEnds(head);
  for (std::size_t length = 2; length <= kLongestMpeRecord && length < end; ++length) {
    if (divides(length)) lengths.insert(length);
  }
  // A part of the true length may read as well, by taking padding for blank lines. A multiple cannot.
  std::optional<std::size_t> best;
  std::pair<double, std::size_t> bestRank;
  for (const std::size_t length : lengths) {
    const std::string_view records = head.substr(0, kRecordsInTrial * length);
    const std::string_view whole = records.substr(0, records.size() / length * length);
    if (!someEndInPadding(whole, length)) continue;
    const DetectedLayout trial = detectLayout(linesOfRecords(whole, length), known, import, all);
    const std::pair rank(trial.shareRead(), length + (divides(length) ? kLeadingBlanks : 0));
    if (trial.readable <= trial.unreadable || (best && rank < bestRank)) continue;
    best = length;
    bestRank = rank;
  }
  return best;
}

}  // namespace

std::optional<DetectedLayout> detectRecords(const InputFile& file, const TextLayout& known, const SetImport& import,
                                            const SetColumns& all) {
  const std::string start(asText(file.head(std::min<std::uint64_t>(endOfText(file), TextStream::kWindowBytes))));
  const std::string_view head = withoutLineEnd(start);
  if (head.find_first_of("\r\n") != std::string_view::npos) return std::nullopt;
  const auto isControl = [](char c) { return c > 0 && c < ' ' && c != '\t'; };
  if (std::ranges::any_of(head, isControl)) return std::nullopt;
  std::optional<std::size_t> length = import.statedRecordBytes();
  if (!length) length = likeliestLength(file, asText(file.head(TextStream::kWindowBytes)), known, import, all);
  if (!length) return std::nullopt;
  TextLayout inRecords = known;
  inRecords.source.recordBytes = *length;
  return detectLayout(TextStream(file, inRecords.source).wholeLines(), inRecords, import, all);
}

}  // namespace tf::imports
