#include "core/base/bytes.h"

// Most of what is hashed is so short that a call into the library would cost as much again.
#define XXH_INLINE_ALL
#include <xxhash.h>

#include <charconv>

#include "core/base/error.h"

namespace tf {

std::string toHex(Bytes bytes) {
  constexpr std::string_view kDigits = "0123456789ABCDEF";
  std::string hex;
  hex.reserve(bytes.size() * 2);
  for (const std::uint8_t byte : bytes) {
    hex += kDigits[byte >> 4];
    hex += kDigits[byte & 15];
  }
  return hex;
}

ByteBuffer fromHex(std::string_view hex) {
  ByteBuffer bytes(hex.size() / 2);
  bool valid = hex.size() % 2 == 0;
  for (std::size_t i = 0; valid && i < bytes.size(); ++i) {
    const char* pair = hex.data() + 2 * i;
    valid = std::from_chars(pair, pair + 2, bytes[i], 16).ptr == pair + 2;
  }
  if (!valid) throw inputError("\"{}\" is not hexadecimal", hex);
  return bytes;
}

std::uint64_t hashBytes(Bytes bytes, std::uint64_t seed) {
  return XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed);
}

}  // namespace tf
