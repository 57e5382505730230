// Decides whether an open may have the lock that it wishes for.
#pragma once

#include "image/emulator/locks/lock_records.h"

namespace tf {

struct LockVerdict {
  // Absent if the lock can be granted.
  std::optional<LockConflict> conflict;
  bool wholeBaseInTheWay = false;
  // Waiting would never end.
  bool deadlock = false;
  // The opens that must be served first.
  std::size_t waitersAhead = 0;
};

// `asker` is one of `openers`. Waiters are served in arrival order, except that no one queues behind a waiter that is
// itself waiting for them.
LockVerdict judgeWish(const std::vector<Opener>& openers, const Opener& asker);

// Whether the asker's wait for a turn closes a circle of writers alone. In any other circle, a DBLOCK gives way.
bool closesCircleOfWriters(const std::vector<Opener>& openers, const Opener& asker);

}  // namespace tf
