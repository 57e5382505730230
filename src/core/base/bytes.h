// Views of bytes, and big-endian numbers within them. Callers check the bounds.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace tf {

using Bytes = std::span<const std::uint8_t>;
using MutableBytes = std::span<std::uint8_t>;
using ByteBuffer = std::vector<std::uint8_t>;

inline std::string_view asText(Bytes bytes) { return {reinterpret_cast<const char*>(bytes.data()), bytes.size()}; }
inline Bytes asBytes(std::string_view text) {
  return {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()};
}
inline ByteBuffer copyOf(Bytes bytes) { return {bytes.begin(), bytes.end()}; }
inline bool sameBytes(Bytes left, Bytes right) { return asText(left) == asText(right); }

inline void copyBytes(Bytes from, MutableBytes to) {
  if (!from.empty()) std::memcpy(to.data(), from.data(), from.size());
}

inline void fillBytes(MutableBytes bytes, std::uint8_t value) {
  if (!bytes.empty()) std::memset(bytes.data(), value, bytes.size());
}

inline bool allBytesAre(Bytes bytes, std::uint8_t value) {
  return asText(bytes).find_first_not_of(static_cast<char>(value)) == std::string_view::npos;
}

inline std::uint32_t bigEndian32(std::uint32_t value) {
  return std::endian::native == std::endian::big ? value : __builtin_bswap32(value);
}

// Up to eight bytes. From four on, it takes two words that overlap.
inline std::uint64_t loadBigEndian(Bytes bytes) {
  std::uint64_t value = 0;
  if (bytes.size() >= 4 && bytes.size() <= 8) {
    std::uint32_t high = 0;
    std::uint32_t low = 0;
    std::memcpy(&high, bytes.data(), 4);
    std::memcpy(&low, bytes.data() + bytes.size() - 4, 4);
    return std::uint64_t{bigEndian32(high)} << 8 * (bytes.size() - 4) | bigEndian32(low);
  }
  for (const std::uint8_t byte : bytes) value = value << 8 | byte;
  return value;
}

inline void storeBigEndian(MutableBytes bytes, std::uint64_t value) {
  if (bytes.size() >= 4 && bytes.size() <= 8) {
    const std::uint32_t high = bigEndian32(static_cast<std::uint32_t>(value >> 8 * (bytes.size() - 4)));
    const std::uint32_t low = bigEndian32(static_cast<std::uint32_t>(value));
    std::memcpy(bytes.data(), &high, 4);
    std::memcpy(bytes.data() + bytes.size() - 4, &low, 4);
    return;
  }
  for (std::size_t i = bytes.size(); i-- > 0; value >>= 8) bytes[i] = static_cast<std::uint8_t>(value);
}

inline std::uint16_t load16(Bytes bytes, std::size_t at) {
  return static_cast<std::uint16_t>(bytes[at] << 8 | bytes[at + 1]);
}
inline std::uint32_t load32(Bytes bytes, std::size_t at) {
  const std::uint8_t* first = bytes.data() + at;
  return std::uint32_t{first[0]} << 24 | std::uint32_t{first[1]} << 16 | std::uint32_t{first[2]} << 8 | first[3];
}
inline void store16(MutableBytes bytes, std::size_t at, std::uint64_t value) {
  storeBigEndian(bytes.subspan(at, 2), value);
}
inline void store32(MutableBytes bytes, std::size_t at, std::uint64_t value) {
  storeBigEndian(bytes.subspan(at, 4), value);
}

// Upper-case digits.
std::string toHex(Bytes bytes);
// Throws an input error on anything but pairs of hex digits.
ByteBuffer fromHex(std::string_view hex);
// Fast and stable, but no defence against an adversary.
std::uint64_t hashBytes(Bytes bytes, std::uint64_t seed = 0);

}  // namespace tf
