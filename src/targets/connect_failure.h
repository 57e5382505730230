// A server's refusal of a connection, with a cause that does not depend on the language of its messages.
#pragma once

#include <cstdint>

#include "base/error.h"

namespace tf {

class ConnectFailure : public Error {
 public:
  enum class Cause : std::uint8_t { LogonRefused, NoFreeConnection, Other };

  ConnectFailure(Cause cause, const std::string& message) : Error(ExitCode::OutputFailed, message), cause_(cause) {}
  [[nodiscard]] Cause cause() const { return cause_; }

 private:
  Cause cause_;
};

inline bool failedToConnect(const Error& error, ConnectFailure::Cause cause) {
  const auto* failure = dynamic_cast<const ConnectFailure*>(&error);
  return failure != nullptr && failure->cause() == cause;
}

}  // namespace tf
