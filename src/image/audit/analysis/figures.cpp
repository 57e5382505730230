#include "image/audit/analysis/figures.h"

#include <fmt/core.h>

#include <array>

namespace tf::analysis {

std::string grouped(std::uint64_t number) {
  std::string digits = std::to_string(number);
  for (std::size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, ",");
  return digits;
}

std::string byteSize(std::uint64_t bytes) {
  constexpr std::array kUnits{"KB", "MB", "GB", "TB"};
  constexpr double kStep = 1024;
  double size = static_cast<double>(bytes) / kStep;
  if (size < 1) return fmt::format("{} bytes", bytes);
  std::size_t unit = 0;
  for (; size >= kStep && unit + 1 < kUnits.size(); ++unit) size /= kStep;
  return fmt::format("{:.{}f} {}", size, size < 10 ? 1 : 0, kUnits.at(unit));
}

double percentOf(std::uint64_t part, std::uint64_t whole) {
  return whole == 0 ? 0 : 100 * static_cast<double>(part) / static_cast<double>(whole);
}

}  // namespace tf::analysis
