// A character set of one byte a character, with ASCII's blank and digits.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>

#include "core/base/bytes.h"

namespace tf {

class Charset {
 public:
  static constexpr char16_t kUndefined = 0xFFFD;
  static constexpr std::size_t kMaxUtf8Bytes = 3;

  struct Character {
    std::array<char, 4> utf8{};
    std::uint8_t length = 0;
    bool defined = false;
  };

  using Codes = std::array<char16_t, 256>;

  explicit Charset(const Codes& codes);
  static const Charset& roman8();
  // By iconv's name; the empty name is Roman-8. These two throw a usage error for a set that cannot be used.
  static const Charset& named(const std::string& name);
  static std::string canonicalName(std::string_view name);
  // Whether a rule may put this text in place of a byte: it must be empty, or one character of up to kMaxUtf8Bytes.
  static bool isReplacement(std::string_view utf8);

  // False for the national sets that put letters in place of ASCII's brackets.
  [[nodiscard]] bool extendsAscii() const { return extendsAscii_; }
  // An undefined byte is U+FFFD.
  [[nodiscard]] const Character& operator[](std::uint8_t byte) const { return characters_[byte]; }
  // Removes the first character from `utf8`, which is not empty, and returns its byte if it has one.
  // U+FFFD gives an undefined byte, so that text with one can be edited and stored again.
  std::optional<std::uint8_t> takeByte(std::string_view& utf8) const;

  [[nodiscard]] std::string toUtf8(Bytes bytes) const;
  [[nodiscard]] std::optional<std::string> fromUtf8(std::string_view utf8) const;

 private:
  std::array<Character, 256> characters_;
  std::unordered_map<std::uint32_t, std::uint8_t> byteByUtf8_;
  bool extendsAscii_ = true;
};

}  // namespace tf
