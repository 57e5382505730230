// Older spellings of Error and its cause.
#pragma once

#include "core/base/error.h"

namespace tf {

using TargetFailure = Error;
inline bool hasCause(const Error& error, Error::Cause cause) { return error.cause() == cause; }

}  // namespace tf
