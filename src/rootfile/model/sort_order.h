// TurboIMAGE sorts a chain by unsigned bytes, and so do we. But HP published no order for sort items that are signed
// numbers, so a real chain may go by their values.
#pragma once

#include "rootfile/model/model.h"

namespace tf {

// Whether a sort item's `value` comes before `other` both by its bytes and as a number.
bool surelyPrecedes(const Item& item, Bytes value, Bytes other);

}  // namespace tf
