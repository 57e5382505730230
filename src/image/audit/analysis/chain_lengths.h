// How long the chains of one path are.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace tf::analysis {

// A master entry with no details has no chain, and is not counted.
struct ChainLengths {
  std::uint64_t chains = 0;
  std::uint64_t entries = 0;
  std::uint64_t shortest = 0;
  std::uint64_t longest = 0;
  // How many chains have 1 entry, 2, 3 to 4, 5 to 8 and so on, up to the band of the longest.
  std::vector<std::uint64_t> bands;

  void add(std::uint64_t length, std::uint64_t count);
  [[nodiscard]] double average() const;
};

constexpr std::uint64_t bandTop(std::size_t band) { return std::uint64_t{1} << band; }
constexpr std::uint64_t bandBottom(std::size_t band) { return bandTop(band) / 2 + 1; }
// "2" or "5-8"
std::string bandName(std::size_t band);

}  // namespace tf::analysis
