// Up to sixteen decimal digits, one in each nibble of a word, worked on all at once.
#pragma once

#include <cstdint>

namespace tf::digit_words {

inline constexpr std::uint64_t kEachByte = 0x0101010101010101;

constexpr bool areDigits(std::uint64_t nibbles) {
  return (nibbles & (nibbles << 1 | nibbles << 2) & 0x88 * kEachByte) == 0;
}

constexpr std::uint64_t valueOf(std::uint64_t nibbles) {
  nibbles -= 6 * (nibbles >> 4 & 0x0F * kEachByte);
  nibbles -= 156 * (nibbles >> 8 & 0x00FF00FF00FF00FF);
  nibbles -= 55'536 * (nibbles >> 16 & 0x0000FFFF0000FFFF);
  return nibbles - 4'194'967'296 * (nibbles >> 32);
}

// The low nibbles of eight bytes, side by side.
constexpr std::uint64_t gathered(std::uint64_t bytes) {
  bytes &= 0x0F * kEachByte;
  bytes = (bytes | bytes >> 4) & 0x00FF00FF00FF00FF;
  bytes = (bytes | bytes >> 8) & 0x0000FFFF0000FFFF;
  return (bytes | bytes >> 16) & UINT32_MAX;
}

// A digit in each byte, of a number below 100,000,000. Multiplying and shifting divides each part by 100, then by 10.
constexpr std::uint64_t bytesOf(std::uint64_t value) {
  std::uint64_t parts = (value / 10'000) << 32 | value % 10'000;
  parts += (65'536 - 100) * (parts * 5243 >> 19 & 0x0000007F0000007F);
  return parts + (256 - 10) * (parts * 103 >> 10 & 0x000F000F000F000F);
}

// Of a number below 10^16.
constexpr std::uint64_t nibblesOf(std::uint64_t value) {
  constexpr std::uint64_t kHalf = 100'000'000;
  return value < kHalf ? gathered(bytesOf(value))
                       : gathered(bytesOf(value / kHalf)) << 32 | gathered(bytesOf(value % kHalf));
}

}  // namespace tf::digit_words
