// A message that may quote an address which has a password in it.
#pragma once

#include <string>
#include <string_view>

namespace tf {

// Masks what withoutPassword() would, wherever the message quotes the address or a part of it.
std::string withoutPasswordOf(std::string_view address, std::string message);

}  // namespace tf
