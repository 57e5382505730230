// What an item's name suggests about its values.
#pragma once

#include <string_view>

namespace tf {

// True for SHIP-DATE and INVDT, but not for CANDIDATE or DATE-COUNT.
bool isNamedLikeDate(std::string_view itemName);

}  // namespace tf
