// DBLOCK's qualifier.
#pragma once

#include "image/emulator/calls/open_base.h"

namespace tf {

struct LockOrder {
  std::vector<LockRequest> requests;
  // Descriptors that ask for nothing still count.
  std::size_t skipped = 0;
};

// Modes 3 and 4: a set, or "@" for the base. These throw a Refusal.
LockOrder setLockOrder(const OpenBase& open, InParameter qualifier);
// Modes 5 and 6.
LockOrder describedLockOrder(const OpenBase& open, InParameter qualifier);

}  // namespace tf
