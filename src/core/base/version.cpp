#include "core/base/version.h"

namespace tf {

std::string_view productVersion() { return TURBOFERRY_VERSION; }

}  // namespace tf
