#include "image/emulator/store/exact_number.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "core/base/text.h"

namespace tf {

std::optional<ExactNumber> ExactNumber::parse(std::string_view text) {
  const bool minus = text.starts_with('-');
  if (minus || text.starts_with('+')) text.remove_prefix(1);
  const std::size_t point = text.find('.');
  const std::string_view whole = text.substr(0, point);
  const std::string_view fraction = point == std::string_view::npos ? "" : text.substr(point + 1);
  if (whole.empty() && fraction.empty()) return std::nullopt;
  if (!std::ranges::all_of(whole, isDigit) || !std::ranges::all_of(fraction, isDigit)) return std::nullopt;
  ExactNumber number;
  number.whole_ = whole.substr(std::min(whole.find_first_not_of('0'), whole.size()));
  number.fraction_ = fraction.substr(0, fraction.find_last_not_of('0') + 1);
  number.negative_ = minus && !(number.whole_.empty() && number.fraction_.empty());
  return number;
}

std::optional<ExactNumber> ExactNumber::of(const Cell& cell) {
  switch (cell.kind()) {
    case Cell::Kind::Integer: return parse(std::to_string(cell.integer()));
    case Cell::Kind::Real: return parse(fmt::format("{}", cell.real()));
    case Cell::Kind::Text: return parse(cell.text());
    default: return std::nullopt;
  }
}

std::optional<std::int64_t> ExactNumber::integer() const {
  const std::string digits = text();
  std::int64_t value = 0;
  if (!fraction_.empty() || std::from_chars(digits.data(), digits.data() + digits.size(), value).ec != std::errc()) {
    return std::nullopt;
  }
  return value;
}

std::string ExactNumber::text() const {
  return fmt::format("{}{}{}{}", negative_ ? "-" : "", whole_.empty() ? "0" : whole_, fraction_.empty() ? "" : ".",
                     fraction_);
}

std::strong_ordering ExactNumber::operator<=>(const ExactNumber& other) const {
  if (negative_ != other.negative_) return other.negative_ <=> negative_;
  const ExactNumber& left = negative_ ? other : *this;
  const ExactNumber& right = negative_ ? *this : other;
  if (left.whole_.size() != right.whole_.size()) return left.whole_.size() <=> right.whole_.size();
  return left.whole_ != right.whole_ ? left.whole_ <=> right.whole_ : left.fraction_ <=> right.fraction_;
}

}  // namespace tf
