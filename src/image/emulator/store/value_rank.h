// Orders an item's stored values as its type does.
#pragma once

#include <string>

#include "rootfile/model/model.h"

namespace tf {

// Text that sorts as the values do. Spellings of one number, such as +5 and an unsigned 5, rank the same.
std::string rankOfValue(ItemType type, Bytes stored);

}  // namespace tf
