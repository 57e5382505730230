// Elapsed time and time stamps.
#pragma once

#include <chrono>
#include <string>

namespace tf {

using Seconds = std::chrono::duration<double>;

class Stopwatch {
 public:
  [[nodiscard]] Seconds elapsed() const { return std::chrono::steady_clock::now() - start_; }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

// The local time, in a strftime format.
std::string localTimeNow(const char* format);

}  // namespace tf
