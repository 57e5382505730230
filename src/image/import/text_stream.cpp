#include "image/import/text_stream.h"

#include <algorithm>
#include <utility>

#include "core/base/error.h"
#include "core/base/numbers.h"
#include "image/import/end_padding.h"

namespace tf::imports {

std::uint64_t endOfUnits(const InputFile& file, const TextSource& source) {
  const std::string& wide = source.encoding.wide;
  const std::uint64_t character = wide.starts_with("UTF-32") ? 4 : 2;
  const std::uint64_t unit = wide.empty() ? std::max<std::uint64_t>(source.recordBytes, 1) : character;
  return std::min(file.size(), roundUp(endOfText(file), unit));
}

TextStream::TextStream(const InputFile& file, const TextSource& source)
    : file_(file),
      wide_(source.encoding.wide),
      recordBytes_(source.recordBytes),
      end_(source.end),
      fileEnd_(endOfUnits(file, source)) {
  if (!wide_.empty()) {
    transcoder_ = Transcoder::open(wide_, "UTF-8");
    if (!transcoder_) throw inputError("{} is in {}, which this system cannot convert", file.path().string(), wide_);
  } else if (recordBytes_ == 0) {
    offset_ = position_ = source.begin;
    fileEnd_ = std::min(fileEnd_, end_);
  }
  while (position_ < source.begin && !window().empty())
    consume(std::min<std::uint64_t>(window().size(), source.begin - position_));
  while (window().starts_with(kUtf8Mark)) consume(kUtf8Mark.size());
}

std::string_view TextStream::window() {
  while (buffer_.size() - start_ < kWindowBytes && !isLast()) refill();
  return {buffer_.data() + start_, std::min<std::uint64_t>(buffer_.size() - start_, end_ - position_)};
}

std::string_view TextStream::wholeLines() {
  const std::string_view text = window();
  return isLast() ? text : text.substr(0, text.find_last_of("\r\n") + 1);
}

void TextStream::refill() {
  buffer_.erase(0, std::exchange(start_, 0));
  const std::uint64_t wanted = roundUp(2 * kWindowBytes, std::max<std::size_t>(recordBytes_, 1));
  ByteBuffer chunk(std::min(wanted, fileEnd_ - offset_));
  file_.read(offset_, chunk);
  offset_ += chunk.size();
  if (transcoder_) {
    appendConverted(*transcoder_, asText(chunk));
  } else if (recordBytes_ > 0) {
    buffer_ += linesOfRecords(asText(chunk), recordBytes_);
  } else {
    buffer_ += asText(chunk);
  }
}

void TextStream::appendConverted(Transcoder& transcoder, std::string_view chunk) {
  const bool isCut = transcoder.convert(chunk, buffer_) == Transcoder::Stop::InsideCharacter;
  // A character that the chunk cuts in two is read again with the next.
  if (!chunk.empty() && (!isCut || offset_ == fileEnd_)) {
    throw inputError("{} begins as {}, but {} at byte {}", file_.path().string(), wide_,
                     isCut ? "is cut short inside a character" : "is not so", offset_ - chunk.size());
  }
  offset_ -= chunk.size();
}

std::string linesOfRecords(std::string_view records, std::size_t recordBytes) {
  const std::string padding{' ', '\0', kDosEndMark};
  std::string lines;
  for (std::size_t at = 0; at < records.size(); at += recordBytes) {
    const std::string_view record = records.substr(at, recordBytes);
    lines += record.substr(0, record.find_last_not_of(padding) + 1);
    if (record.size() == recordBytes) lines += '\n';
  }
  return lines;
}

}  // namespace tf::imports
