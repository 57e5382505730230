// A text file of any size, seen through a moving window. It borrows the file.
#pragma once

#include "core/base/transcoder.h"
#include "image/import/text_encoding.h"

namespace tf::imports {

// How a file's bytes become text, and which part of that text is wanted.
struct TextSource {
  TextEncoding encoding;
  // Of a file that has records of this length in place of lines. Otherwise 0.
  std::size_t recordBytes = 0;
  // As TextStream::position() gives them.
  std::uint64_t begin = 0;
  std::uint64_t end = UINT64_MAX;
  std::uint64_t firstLine = 1;
};

class TextStream {
 public:
  // No record may be longer.
  static constexpr std::size_t kWindowBytes = std::size_t{1} << 20;

  TextStream(const InputFile& file, const TextSource& source);

  // At least kWindowBytes of what has not been consumed, or all of it. Valid until the next call. It has no byte-order
  // mark and no padding at its end. UTF-16 and UTF-32 have become UTF-8, and each whole record a line.
  std::string_view window();
  // The window, without a last line that it cuts in two.
  std::string_view wholeLines();
  void consume(std::size_t bytes) {
    start_ += bytes;
    position_ += bytes;
  }
  [[nodiscard]] std::uint64_t position() const { return position_; }
  // Whether the window reaches the end of what is wanted.
  [[nodiscard]] bool isLast() const { return offset_ >= fileEnd_ || position_ + buffer_.size() - start_ >= end_; }

 private:
  void refill();
  void appendConverted(Transcoder& transcoder, std::string_view chunk);

  const InputFile& file_;
  std::string wide_;
  std::size_t recordBytes_;
  std::uint64_t end_;
  std::optional<Transcoder> transcoder_;
  std::uint64_t offset_ = 0;
  std::uint64_t fileEnd_;
  std::uint64_t position_ = 0;
  std::string buffer_;
  std::size_t start_ = 0;
};

inline constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";

// Where the file ends without its padding. A character or a record may itself end in bytes that look like padding.
std::uint64_t endOfUnits(const InputFile& file, const TextSource& source);
// Records of a fixed length as lines, without their padding. A last one that is cut short gets no line end.
std::string linesOfRecords(std::string_view records, std::size_t recordBytes);

}  // namespace tf::imports
