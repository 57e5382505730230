#include "image/audit/analysis/chain_lengths.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

namespace tf::analysis {

void ChainLengths::add(std::uint64_t length, std::uint64_t count) {
  if (length == 0 || count == 0) return;
  shortest = chains == 0 ? length : std::min(shortest, length);
  longest = std::max(longest, length);
  chains += count;
  entries += length * count;
  const std::size_t band = std::bit_width(length - 1);
  bands.resize(std::max(bands.size(), band + 1));
  bands[band] += count;
}

double ChainLengths::average() const {
  return chains == 0 ? 0 : static_cast<double>(entries) / static_cast<double>(chains);
}

std::string bandName(std::size_t band) {
  if (bandBottom(band) == bandTop(band)) return std::to_string(bandTop(band));
  return fmt::format("{}-{}", bandBottom(band), bandTop(band));
}

}  // namespace tf::analysis
