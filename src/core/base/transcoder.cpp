#include "core/base/transcoder.h"

#include <iconv.h>

#include <cerrno>

namespace tf {
namespace {

// Calls iconv with more room until that is not what stops it. Returns its errno, or 0.
int appendFromIconv(iconv_t opened, char** in, std::size_t* unread, std::string& converted) {
  constexpr std::size_t kLeastRoom = 16;
  int failure = E2BIG;
  while (failure == E2BIG) {
    std::size_t room = kLeastRoom + (unread != nullptr ? 2 * *unread : 0);
    converted.resize(converted.size() + room);
    char* out = &converted[converted.size() - room];
    failure = ::iconv(opened, in, unread, &out, &room) == SIZE_MAX ? errno : 0;
    converted.resize(converted.size() - room);
  }
  return failure;
}

}  // namespace

Transcoder::Transcoder(void* opened) : opened_(opened, ::iconv_close) {}

std::optional<Transcoder> Transcoder::open(const std::string& from, const std::string& to) {
  iconv_t opened = ::iconv_open(to.c_str(), from.c_str());
  if (reinterpret_cast<std::intptr_t>(opened) == -1) return std::nullopt;
  return Transcoder(opened);
}

Transcoder::Stop Transcoder::convert(std::string_view& text, std::string& converted) {
  if (text.empty()) return Stop::AtEnd;
  // iconv only reads it.
  char* in = const_cast<char*>(text.data());
  std::size_t unread = text.size();
  const int failure = appendFromIconv(opened_.get(), &in, &unread, converted);
  text = {in, unread};
  return failure == 0 ? Stop::AtEnd : failure == EINVAL ? Stop::InsideCharacter : Stop::AtInvalidBytes;
}

void Transcoder::flush(std::string& converted) { appendFromIconv(opened_.get(), nullptr, nullptr, converted); }

}  // namespace tf
