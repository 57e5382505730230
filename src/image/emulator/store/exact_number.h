// A decimal number of any length, for comparing what SQL types hold as integers or as text.
#pragma once

#include <compare>
#include <optional>
#include <string>
#include <string_view>

#include "core/values/cell.h"

namespace tf {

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
