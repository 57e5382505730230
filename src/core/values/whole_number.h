// Whole numbers of any length as a sign and digits: the form between a cell and stored decimals.
#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "core/values/codec.h"

namespace tf {

// Reads an Integer cell, or a Text cell of digits. It borrows from the cell.
class WholeNumber {
 public:
  explicit WholeNumber(const Cell& cell);
  WholeNumber(const WholeNumber&) = delete;
  WholeNumber& operator=(const WholeNumber&) = delete;
  ~WholeNumber() = default;

  // Inexact for a spelling that decoding never gives, such as "007".
  [[nodiscard]] Fit fitIn(std::size_t digits) const { return digits_.size() > digits ? Fit::Impossible : fit_; }
  [[nodiscard]] bool isNegative() const { return negative_; }
  // No leading zeros, so zero has no digits.
  [[nodiscard]] std::string_view digits() const { return digits_; }

 private:
  std::array<char, 20> buffer_{};
  std::string_view digits_;
  bool negative_ = false;
  Fit fit_ = Fit::Impossible;
};

// `scratch` holds `count` ASCII digits from its second byte on. The first byte is left for a minus sign.
Cell decimalTextCell(Scratch scratch, std::size_t count, bool negative);

constexpr std::uint64_t powerOfTen(std::size_t digits) { return digits == 0 ? 1 : 10 * powerOfTen(digits - 1); }

// Signs in real data are often as good as random, so these two take no branch.
constexpr std::uint64_t negatedIf(bool negative, std::uint64_t value) {
  const std::uint64_t mask = 0 - static_cast<std::uint64_t>(negative);
  return (value ^ mask) - mask;
}
constexpr std::uint64_t magnitudeOf(std::int64_t value) {
  return negatedIf(value < 0, static_cast<std::uint64_t>(value));
}

inline bool isZero(const Cell& number) {
  if (number.kind() != Cell::Kind::Text) return number == Cell::ofInteger(0);
  return number.text().starts_with('0') && number.text().find_first_not_of("0.") == std::string_view::npos;
}

// Tells blank or NUL-filled bytes, which mean "never set", from corrupt ones.
std::optional<Departure> unsetReason(Bytes stored);

}  // namespace tf
