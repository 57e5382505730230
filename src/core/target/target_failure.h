// A target's refusal, with a cause that does not depend on the language of its messages.
#pragma once

#include <cstdint>

#include "core/base/error.h"

namespace tf {

class TargetFailure : public Error {
 public:
  // Data that is refused once will be refused again.
  enum class Cause : std::uint8_t { LogonRefused, NoFreeConnection, DataRefused, Other };

  TargetFailure(Cause cause, const std::string& message) : Error(ExitCode::OutputFailed, message), cause_(cause) {}
  [[nodiscard]] Cause cause() const { return cause_; }

 private:
  Cause cause_;
};

inline bool hasCause(const Error& error, TargetFailure::Cause cause) {
  const auto* failure = dynamic_cast<const TargetFailure*>(&error);
  return failure != nullptr && failure->cause() == cause;
}

}  // namespace tf
