// The one exception type. Damage that a run can work around goes to Findings instead.
#pragma once

#include <fmt/core.h>

#include <cstdint>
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
  // Why a target failed. Its engine sets this, so that no caller has to read a message, which may be translated.
  enum class Cause : std::uint8_t {
    Other,
    // Another connection held a lock for longer than this one would wait.
    Busy,
    LogonRefused,
    NoFreeConnection,
    ConnectionLost,
    // The same data would be refused again.
    DataRefused,
    // The statement was undone, because it and others waited for one another.
    Deadlock,
  };

  Error(ExitCode code, const std::string& message) : std::runtime_error(message), code_(code) {}
  Error(Cause cause, const std::string& message)
      : std::runtime_error(message), code_(ExitCode::OutputFailed), cause_(cause) {}

  [[nodiscard]] ExitCode code() const { return code_; }
  [[nodiscard]] Cause cause() const { return cause_; }

 private:
  ExitCode code_;
  Cause cause_ = Cause::Other;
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
