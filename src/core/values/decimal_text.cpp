#include "core/values/decimal_text.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/base/text.h"

namespace tf {
namespace {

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

std::optional<Unscaled> unscaled(const Cell& cell, std::size_t scale) {
  std::string spelled;
  if (cell.kind() == Cell::Kind::Integer) spelled = std::to_string(cell.integer());
  if (cell.kind() == Cell::Kind::Real) spelled = fmt::format("{:.{}f}", cell.real(), scale);
  std::string_view text = cell.kind() == Cell::Kind::Text ? cell.text() : spelled;
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  const std::string_view whole = text.substr(0, text.find('.'));
  const std::string_view fraction = text.substr(std::min(text.size(), whole.size() + 1));
  const auto isDigits = [](std::string_view part) { return std::all_of(part.begin(), part.end(), isDigit); };
  if ((whole.empty() && fraction.empty()) || !isDigits(whole) || !isDigits(fraction)) return std::nullopt;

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

}  // namespace tf
