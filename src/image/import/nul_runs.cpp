#include "image/import/nul_runs.h"

#include <algorithm>
#include <bit>

#include "core/base/numbers.h"
#include "core/base/text.h"
#include "image/import/end_padding.h"

namespace tf::imports {
namespace {

constexpr std::uint64_t kSmallestPaddedBlock = 128;
constexpr std::uint64_t kLargestPaddedBlock = 4096;

std::size_t longestNulRun(std::string_view text) {
  std::size_t longest = 0;
  for (std::size_t at = 0; (at = text.find('\0', at)) != std::string_view::npos;) {
    const std::size_t end = std::min(text.find_first_not_of('\0', at), text.size());
    longest = std::max(longest, end - at);
    at = end;
  }
  return longest;
}

bool padsToBlock(std::uint64_t padding, std::uint64_t fileBytes) {
  const std::uint64_t block = std::uint64_t{1} << std::countr_zero(fileBytes | kLargestPaddedBlock);
  return block >= kSmallestPaddedBlock && padding < block;
}

}  // namespace

NulRuns::NulRuns(const TextLayout& layout, std::size_t entryBytes)
    : layout_(layout),
      entryBytes_(entryBytes),
      leastEntry_(layout.format == ImportFormat::Csv ? std::max<std::size_t>(layout.columns.size(), 1) : 1) {}

void NulRuns::add(std::string_view text, std::uint64_t line, bool isEntry) {
  if (isEntry) shortestLine_ = std::min(shortestLine_.value_or(text.size()), text.size());
  const std::size_t run = firstDoubt_ ? 0 : longestNulRun(text);
  if (run < leastEntry_) return;
  // In lines of full width, NULs that had wiped a line end would have made a longer line, so these are only data.
  const bool isFullWidth = layout_.format == ImportFormat::Fixed && withoutLineEnd(text).size() == entryBytes_;
  if (isEntry && isFullWidth && run < entryBytes_) return;
  firstDoubt_ = fmt::format("has {} at line {}", counted(run, "NUL"), line);
}

std::optional<std::string> NulRuns::doubt(const InputFile& file) const {
  if (firstDoubt_) return firstDoubt_;
  if (std::optional<std::string> found = doubtOfRecords(file)) return found;
  return layout_.source.end == UINT64_MAX ? doubtOfTail(file) : std::nullopt;
}

// A record's padding is gone before it is a line, so one of nothing but NULs would pass for a blank one.
std::optional<std::string> NulRuns::doubtOfRecords(const InputFile& file) const {
  const std::size_t length = layout_.source.recordBytes;
  if (length == 0) return std::nullopt;
  const std::uint64_t end = endOfText(file) / length * length;
  ByteBuffer buffer(roundUp(TextStream::kWindowBytes, length));
  for (std::uint64_t offset = 0; offset < end; offset += buffer.size()) {
    buffer.resize(std::min<std::uint64_t>(buffer.size(), end - offset));
    file.read(offset, buffer);
    for (std::size_t at = 0; at < buffer.size(); at += length) {
      if (buffer[at] == 0) return fmt::format("has NULs at the start of record {}", (offset + at) / length + 1);
    }
  }
  return std::nullopt;
}

std::optional<std::string> NulRuns::doubtOfTail(const InputFile& file) const {
  const std::uint64_t padding = file.size() - endOfUnits(file, layout_.source);
  const std::string doubt = fmt::format("ends in {} bytes that are NULs or Ctrl-Z", padding);
  if (padding >= kLargestPaddedBlock) return doubt;
  ByteBuffer tail(padding);
  file.read(file.size() - padding, tail);
  // Whatever follows Ctrl-Z is padding, and cannot be lost entries.
  if (asText(tail).starts_with(kDosEndMark)) return std::nullopt;
  // Unlike a run between line ends, this one would have to cover a line end too.
  std::size_t least = std::max<std::size_t>(leastEntry_, 2);
  if (padsToBlock(padding, file.size())) least = shortestLine_.value_or(least);
  if (layout_.source.recordBytes > 0) least = layout_.source.recordBytes;
  return longestNulRun(asText(tail)) >= least ? std::optional(doubt) : std::nullopt;
}

}  // namespace tf::imports
