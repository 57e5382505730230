// Who waits for whom: decides whether a lock can be granted, and finds deadlocks.
#pragma once

#include "image/emulator/locks/lock_records.h"

namespace tf {

struct LockDecision {
  // Absent if the lock can be granted.
  std::optional<LockConflict> conflict;
  bool wholeBaseInTheWay = false;
  // Waiting would never end.
  bool deadlock = false;
  // The opens that must be served first.
  std::size_t waitersAhead = 0;
};

// Whether no other open of the base holds or awaits a lock that conflicts. `owners` are those of one table.
bool isUncontended(const std::vector<LockOwner>& owners, LockSlot requester, DatabaseKey base, const Lock& wanted);

// `requester` is one of `owners`. Waiters are served in arrival order, except that no one queues behind a waiter that
// is itself waiting for them.
LockDecision decideRequest(const std::vector<LockOwner>& owners, const LockOwner& requester);

// Every other open that has a conflicting lock, and every one that waits for such a lock with an earlier ticket.
struct LockObstacles {
  std::vector<LockSlot> holders;
  std::vector<LockSlot> waitersAhead;
};
LockObstacles obstaclesTo(const std::vector<LockOwner>& owners, const LockOwner& waiter);

// Whether the requester's wait for a writers' lock closes a cycle made only of such waits. A cycle that includes a
// DBLOCK is left for that DBLOCK to break.
bool closesCycleOfWriters(const std::vector<LockOwner>& owners, const LockOwner& requester);

}  // namespace tf
