// Places in a database file, as SQLite's documented file format has them.
#pragma once

#include <cstddef>
#include <cstdint>

namespace tf {

enum class PageNumber : std::uint32_t {};

namespace sqlite_file {

inline constexpr std::size_t kHeaderBytes = 100;
inline constexpr std::size_t kPageSizeAt = 16;
inline constexpr std::size_t kWriteVersionAt = 18;
inline constexpr std::size_t kReservedBytesAt = 20;
// The page count is believed only while the two counters agree.
inline constexpr std::size_t kChangeCounterAt = 24;
inline constexpr std::size_t kPageCountAt = 28;
inline constexpr std::size_t kSchemaFormatAt = 44;
// Not zero where auto-vacuum keeps pages that map each page to its parent.
inline constexpr std::size_t kLargestRootAt = 52;
inline constexpr std::size_t kEncodingAt = 56;
inline constexpr std::size_t kIncrementalVacuumAt = 64;
inline constexpr std::size_t kUnassignedAt = 72;
inline constexpr std::size_t kCounterCopyAt = 92;

}  // namespace sqlite_file

namespace sqlite_page {

// The first byte of a B-tree page.
inline constexpr std::uint8_t kIndexInterior = 2;
inline constexpr std::uint8_t kTableInterior = 5;
inline constexpr std::uint8_t kIndexLeaf = 10;
inline constexpr std::uint8_t kTableLeaf = 13;

inline constexpr std::size_t kCellCountAt = 3;
inline constexpr std::size_t kContentStartAt = 5;
inline constexpr std::size_t kLastChildAt = 8;
inline constexpr std::size_t kNumberBytes = 4;
inline constexpr std::size_t kMostLevels = 32;

// Where the page says where a cell is.
constexpr std::size_t cellPointerAt(bool isLeaf, std::size_t cell) { return (isLeaf ? 8 : 12) + 2 * cell; }

}  // namespace sqlite_page

}  // namespace tf
