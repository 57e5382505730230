// Each set's entry as a record of COBOL or C: the buffer that libot fills for the list "@;".
#pragma once

#include <string>

#include "rootfile/model/model.h"

namespace tf {

// For a big-endian caller, in fixed or free format.
std::string formatCopybook(const Model& model);
// For a caller in the host's byte order.
std::string formatCHeader(const Model& model);

// False where sub-items share a byte, as those of 4P3 do, so that only the whole item has an address.
inline bool hasWholeByteParts(const Item& item) { return item.subItemNibbles() % 2 == 0; }

}  // namespace tf
