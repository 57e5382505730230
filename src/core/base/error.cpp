#include "core/base/error.h"

#include <cerrno>
#include <system_error>

namespace tf {

std::string systemCause() { return std::generic_category().message(errno); }

}  // namespace tf
