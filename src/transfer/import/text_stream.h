// A text file of any size, seen through a moving window. It borrows the file.
#pragma once

#include <memory>

#include "transfer/import/text_encoding.h"

namespace tf::imports {

class TextStream {
 public:
  // No record may be longer.
  static constexpr std::size_t kWindowBytes = std::size_t{1} << 20;

  TextStream(const InputFile& file, const TextEncoding& encoding);

  // At least kWindowBytes of what has not been consumed, or all of it. Valid until the next call.
  // It has no byte-order mark and no DOS end mark, and UTF-16 and UTF-32 have become UTF-8.
  std::string_view window();
  void consume(std::size_t bytes) { start_ += bytes; }
  // Whether the window reaches the end of the file.
  [[nodiscard]] bool isLast() const { return offset_ == file_.size(); }

 private:
  void refill();

  const InputFile& file_;
  std::string wide_;
  std::shared_ptr<void> converter_;
  std::uint64_t offset_ = 0;
  std::string buffer_;
  std::size_t start_ = 0;
};

}  // namespace tf::imports
