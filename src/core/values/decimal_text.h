// Numbers with a decimal point, as text.
#pragma once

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

// Takes an integer, a real, or text with an optional sign and point. Nothing for anything else.
std::optional<Unscaled> unscaled(const Cell& cell, std::size_t scale);

}  // namespace tf
