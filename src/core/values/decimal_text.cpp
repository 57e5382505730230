#include "core/values/decimal_text.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "core/base/text.h"

namespace tf {
namespace {

struct DecimalParts {
  bool negative = false;
  std::string_view whole;
  std::string_view fraction;
};

// Nothing unless it is digits, with an optional sign and point.
std::optional<DecimalParts> decimalPartsOf(std::string_view text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  const std::string_view whole = text.substr(0, text.find('.'));
  const std::string_view fraction = text.substr(std::min(text.size(), whole.size() + 1));
  const auto isDigits = [](std::string_view part) { return std::all_of(part.begin(), part.end(), isDigit); };
  if ((whole.empty() && fraction.empty()) || !isDigits(whole) || !isDigits(fraction)) return std::nullopt;
  return DecimalParts{negative, whole, fraction};
}

// "0.00015" from "1.5e-04". Empty unless it is a number with an exponent that a double can have.
std::string withoutExponent(std::string_view text) {
  constexpr int kMostExponent = 324;
  const std::size_t mark = text.find_first_of("eE");
  const std::optional<DecimalParts> parts = decimalPartsOf(text.substr(0, mark));
  if (mark == std::string_view::npos || !parts) return "";
  text.remove_prefix(mark + (text.substr(mark + 1).starts_with('+') ? 2 : 1));
  int exponent = 0;
  const auto [end, failure] = std::from_chars(text.begin(), text.end(), exponent);
  if (failure != std::errc() || end != text.end() || exponent < -kMostExponent || exponent > kMostExponent) return "";
  const std::string zeros(static_cast<std::size_t>(std::abs(exponent)), '0');
  std::string digits = fmt::format("{0}{1}{2}{0}", zeros, parts->whole, parts->fraction);
  digits.insert(parts->whole.size() + (exponent > 0 ? 2 * zeros.size() : 0), ".");
  return parts->negative ? "-" + digits : digits;
}

void addOne(std::string& digits) {
  auto digit = digits.rbegin();
  for (; digit != digits.rend() && *digit == '9'; ++digit) *digit = '0';
  if (digit == digits.rend()) {
    digits.insert(0, "1");
  } else {
    ++*digit;
  }
}

}  // namespace

Cell scaledCell(std::string_view digits, bool negative, std::size_t scale, Scratch scratch) {
  char* out = scratch.data();
  if (negative) *out++ = '-';
  const std::size_t whole = digits.size() > scale ? digits.size() - scale : 0;
  out = whole == 0 ? std::fill_n(out, 1, '0') : std::copy_n(digits.begin(), whole, out);
  if (scale > 0) *out++ = '.';
  out = std::fill_n(out, scale - (digits.size() - whole), '0');
  out = std::copy(digits.begin() + whole, digits.end(), out);
  return Cell::ofText({scratch.data(), out});
}

std::optional<Unscaled> unscaled(std::string_view text, std::size_t scale) {
  const std::optional<DecimalParts> parts = decimalPartsOf(text);
  if (!parts) return std::nullopt;
  const auto [negative, whole, fraction] = *parts;

  Unscaled result{std::string(whole).append(fraction.substr(0, scale))};
  result.text.resize(whole.size() + scale, '0');
  if (fraction.find_first_not_of('0', scale) != std::string_view::npos) {
    result.fit = Fit::Inexact;
    if (fraction[scale] >= '5') addOne(result.text);
  }
  result.text.erase(0, result.text.find_first_not_of('0'));
  if (result.text.empty()) {
    result.text = "0";
  } else if (negative) {
    result.text.insert(0, "-");
  }
  return result;
}

std::optional<Unscaled> unscaledSqlValue(const Cell& cell, std::size_t scale) {
  if (cell.isNull() || cell.kind() == Cell::Kind::Binary) return std::nullopt;
  const std::string spelled = cell.borrows() ? "" : describe(cell);
  const std::string_view text = cell.borrows() ? cell.text() : spelled;
  if (std::optional<Unscaled> plain = unscaled(text, scale)) return plain;
  return unscaled(withoutExponent(text), scale);
}

std::optional<ExactNumber> ExactNumber::parse(std::string_view text) {
  const std::optional<DecimalParts> parts = decimalPartsOf(text);
  if (!parts) return std::nullopt;
  const auto [minus, whole, fraction] = *parts;
  ExactNumber number;
  number.whole_ = whole.substr(std::min(whole.find_first_not_of('0'), whole.size()));
  number.fraction_ = fraction.substr(0, fraction.find_last_not_of('0') + 1);
  number.negative_ = minus && !(number.whole_.empty() && number.fraction_.empty());
  return number;
}

std::optional<ExactNumber> ExactNumber::of(const Cell& cell) {
  switch (cell.kind()) {
    case Cell::Kind::Integer: return parse(std::to_string(cell.integer()));
    case Cell::Kind::Real: {
      const std::string text = describe(cell);
      return parse(text.find('e') == std::string::npos ? text : withoutExponent(text));
    }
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
