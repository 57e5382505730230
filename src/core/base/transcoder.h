// Converts text between two encodings. It is the one user of iconv.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace tf {

class Transcoder {
 public:
  enum class Stop : std::uint8_t { AtEnd, InsideCharacter, AtInvalidBytes };

  // By iconv's names. Nothing if this system lacks either.
  static std::optional<Transcoder> open(const std::string& from, const std::string& to);

  // Converts as much of `text` as it can, takes that off its front, and appends the result to `converted`.
  Stop convert(std::string_view& text, std::string& converted);
  // Appends a letter that was held back in case an accent followed, and starts afresh.
  void flush(std::string& converted);

 private:
  explicit Transcoder(void* opened);

  std::unique_ptr<void, int (*)(void*)> opened_;
};

}  // namespace tf
