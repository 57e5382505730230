// Numbers with a decimal point, as text.
#pragma once

#include <compare>
#include <optional>
#include <string>

#include "core/values/codec.h"

namespace tf {

// "-12.50" from the digits of 1250. It needs room for the digits, `scale` and three more.
Cell scaledCell(std::string_view digits, bool negative, std::size_t scale, Scratch scratch);

struct Unscaled {
  // A whole number in units of the last decimal, with no leading zeros.
  std::string text;
  // Inexact if further decimals were rounded off.
  Fit fit = Fit::Exact;
};

// Takes digits with an optional sign and point. Nothing for anything else.
std::optional<Unscaled> unscaled(std::string_view text, std::size_t scale);
// Also takes an integer, a real, and text with an exponent, which SQLite's arithmetic leaves in a text column. A real
// counts as the shortest decimal that reads as it, so 0.1 is exact.
std::optional<Unscaled> unscaledSqlValue(const Cell& cell, std::size_t scale);

// A decimal number of any length, for comparing what SQL types hold as integers or as text.
class ExactNumber {
 public:
  // Digits, with an optional sign and point.
  static std::optional<ExactNumber> parse(std::string_view text);
  static std::optional<ExactNumber> of(const Cell& cell);

  // Nothing if it has a fraction or is too large.
  [[nodiscard]] std::optional<std::int64_t> integer() const;
  [[nodiscard]] std::string text() const;

  friend bool operator==(const ExactNumber&, const ExactNumber&) = default;
  std::strong_ordering operator<=>(const ExactNumber& other) const;

 private:
  bool negative_ = false;
  // Without leading zeros, and without trailing ones.
  std::string whole_;
  std::string fraction_;
};

}  // namespace tf
