// Dates held as bit fields or as a count. Code outside this library uses DateFormat.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "core/values/date_time.h"

namespace tf {

struct BitField {
  std::uint8_t shift = 0;
  // Zero if the layout has no such field.
  std::uint8_t bits = 0;

  [[nodiscard]] constexpr std::uint64_t mask() const { return (std::uint64_t{1} << bits) - 1; }
  [[nodiscard]] constexpr std::int64_t in(std::uint64_t word) const {
    return static_cast<std::int64_t>(word >> shift & mask());
  }
  [[nodiscard]] constexpr std::uint64_t holding(std::int64_t value) const {
    return (static_cast<std::uint64_t>(value) & mask()) << shift;
  }
  friend bool operator==(const BitField&, const BitField&) = default;
};

struct DateBits {
  std::string_view name;
  std::size_t bytes = 0;
  // What the year field counts from. Nothing means two digits and a pivot.
  std::optional<int> baseYear;
  BitField year;
  // Without a month, the day is the day of the year.
  BitField month;
  BitField day;
  BitField second;

  [[nodiscard]] std::optional<DateTime> read(std::uint64_t word, std::chrono::year pivot) const;
  // What does not fit is cut, so the caller reads the result back.
  [[nodiscard]] std::uint64_t write(const DateTime& moment) const;
  friend bool operator==(const DateBits&, const DateBits&) = default;
};

inline constexpr std::array<DateBits, 7> kDateBitLayouts{{
    {"CALENDAR", 2, 1900, {9, 7}, {}, {0, 9}, {}},
    {"HPCALENDAR", 4, 1900, {9, 23}, {}, {0, 9}, {}},
    {"PHDATE", 2, std::nullopt, {9, 7}, {5, 4}, {0, 5}, {}},
    {"PHDATE8", 2, 1900, {9, 7}, {5, 4}, {0, 5}, {}},
    {"BINARY-YMD", 4, 0, {16, 16}, {8, 8}, {0, 8}, {}},
    {"BINARY-YD", 4, 0, {16, 16}, {}, {0, 16}, {}},
    {"UCSTDATE", 6, 1964, {24, 8}, {40, 8}, {32, 8}, {0, 24}},
}};

// Steps since the start of a day.
struct DateCount {
  std::chrono::sys_days epoch;
  std::chrono::microseconds step;

  [[nodiscard]] std::optional<DateTime> read(std::int64_t count) const;
  [[nodiscard]] std::int64_t write(const DateTime& moment) const;
  friend bool operator==(const DateCount&, const DateCount&) = default;
};

}  // namespace tf
