#pragma once

#include <string_view>

namespace tf {

std::string_view productVersion();

}  // namespace tf
