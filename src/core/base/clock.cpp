#include "core/base/clock.h"

#include <array>
#include <ctime>

namespace tf {

std::string localTimeNow(const char* format) {
  const std::time_t now = std::time(nullptr);
  std::tm parts{};
  ::localtime_r(&now, &parts);
  std::array<char, 64> text{};
  return {text.data(), std::strftime(text.data(), text.size(), format, &parts)};
}

}  // namespace tf
