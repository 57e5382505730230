// The one exception type. Damage that a run can work around goes to Findings instead.
#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <string>
#include <utility>

namespace tf {

enum class ExitCode {
  Done = 0,
  Differences = 1,
  Usage = 2,
  UnreadableInput = 3,
  OutputFailed = 4,
};

class Error : public std::runtime_error {
 public:
  Error(ExitCode code, const std::string& message) : std::runtime_error(message), code_(code) {}
  [[nodiscard]] ExitCode code() const { return code_; }

 private:
  ExitCode code_;
};

template <class... Args>
[[nodiscard]] Error usageError(fmt::format_string<Args...> format, Args&&... args) {
  return {ExitCode::Usage, fmt::format(format, std::forward<Args>(args)...)};
}

template <class... Args>
[[nodiscard]] Error inputError(fmt::format_string<Args...> format, Args&&... args) {
  return {ExitCode::UnreadableInput, fmt::format(format, std::forward<Args>(args)...)};
}

template <class... Args>
[[nodiscard]] Error outputError(fmt::format_string<Args...> format, Args&&... args) {
  return {ExitCode::OutputFailed, fmt::format(format, std::forward<Args>(args)...)};
}

// What errno says, in words.
std::string systemCause();

}  // namespace tf
