#include "transfer/import/text_stream.h"

#include <iconv.h>

#include <cerrno>
#include <utility>

#include "base/error.h"

namespace tf::imports {

TextStream::TextStream(const InputFile& file, const TextEncoding& encoding) : file_(file), wide_(encoding.wide) {
  if (!wide_.empty()) {
    iconv_t opened = ::iconv_open("UTF-8", wide_.c_str());
    if (reinterpret_cast<std::intptr_t>(opened) == -1)
      throw inputError("{} is in {}, which this system cannot convert", file.path().string(), wide_);
    converter_.reset(opened, ::iconv_close);
  }
  constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
  while (window().starts_with(kByteOrderMark)) consume(kByteOrderMark.size());
}

std::string_view TextStream::window() {
  while (buffer_.size() - start_ < kWindowBytes && !isLast()) refill();
  return {buffer_.data() + start_, buffer_.size() - start_};
}

void TextStream::refill() {
  buffer_.erase(0, std::exchange(start_, 0));
  ByteBuffer chunk(std::min<std::uint64_t>(2 * kWindowBytes, file_.size() - offset_));
  file_.read(offset_, chunk);
  offset_ += chunk.size();
  if (converter_) {
    const std::size_t kept = buffer_.size();
    std::size_t room = 2 * chunk.size();
    buffer_.resize(kept + room);
    char* from = reinterpret_cast<char*>(chunk.data());
    char* to = &buffer_[kept];
    std::size_t unread = chunk.size();
    ::iconv(converter_.get(), &from, &unread, &to, &room);
    // A character that the chunk cuts in two is read again with the next.
    if (unread > 0 && (errno != EINVAL || isLast()))
      throw inputError("{} begins as {}, but is not so at byte {}", file_.path().string(), wide_, offset_ - unread);
    offset_ -= unread;
    buffer_.resize(buffer_.size() - room);
  } else {
    buffer_ += asText(chunk);
  }
  if (isLast() && buffer_.ends_with('\x1A')) buffer_.pop_back();
}

}  // namespace tf::imports
