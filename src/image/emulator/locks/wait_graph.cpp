#include "image/emulator/locks/wait_graph.h"

#include <algorithm>
#include <set>

namespace tf {
namespace {

bool areRivals(const LockOwner& left, const LockOwner& right) {
  return left.table == right.table && left.base == right.base && left.slot != right.slot;
}

std::vector<const Lock*> heldAgainst(const LockOwner& waiter, const LockOwner& other) {
  std::vector<const Lock*> locks;
  if (!waiter.awaited || !areRivals(waiter, other)) return locks;
  for (const Lock& lock : other.held) {
    if (conflictBetween(waiter.awaited->lock, lock)) locks.push_back(&lock);
  }
  return locks;
}

const Lock* queuedAgainst(const LockOwner& waiter, const LockOwner& other) {
  if (!waiter.awaited || !other.awaited || !areRivals(waiter, other)) return nullptr;
  const bool earlier = other.awaited->ticket < waiter.awaited->ticket;
  return earlier && conflictBetween(waiter.awaited->lock, other.awaited->lock) ? &other.awaited->lock : nullptr;
}

// Which waits count as edges of the graph. Each includes those before it.
enum class WaitCause : std::uint8_t { WritersLocks, HeldLocks, Queues };

bool waitsFor(const LockOwner& waiter, const LockOwner& obstacle, WaitCause cause) {
  if (waiter.writersLocks.wanted && std::ranges::count(obstacle.writersLocks.held, *waiter.writersLocks.wanted) > 0)
    return true;
  if (cause >= WaitCause::HeldLocks && !heldAgainst(waiter, obstacle).empty()) return true;
  return cause == WaitCause::Queues && queuedAgainst(waiter, obstacle) != nullptr;
}

using ProcessThread = std::pair<ProcessKey, ThreadKey>;
ProcessThread threadOf(const LockOwner& owner) { return {owner.process, owner.thread}; }

// The threads that wait for the requester's, however indirectly. A thread that waits can unlock none of its opens.
std::set<ProcessThread> stuckBehind(const std::vector<LockOwner>& owners, const LockOwner& requester, WaitCause cause) {
  std::set<ProcessThread> stuck;
  std::vector<ProcessThread> pending{threadOf(requester)};
  while (!pending.empty()) {
    const ProcessThread thread = pending.back();
    pending.pop_back();
    for (const LockOwner& obstacle : owners) {
      if (threadOf(obstacle) != thread) continue;
      for (const LockOwner& waiter : owners) {
        if (waitsFor(waiter, obstacle, cause) && stuck.insert(threadOf(waiter)).second)
          pending.push_back(threadOf(waiter));
      }
    }
  }
  return stuck;
}

}  // namespace

bool isUncontended(const std::vector<LockOwner>& owners, LockSlot requester, DatabaseKey base, const Lock& wanted) {
  const auto conflicts = [&](const Lock& other) { return conflictBetween(wanted, other).has_value(); };
  return std::ranges::none_of(owners, [&](const LockOwner& other) {
    return other.slot != requester && other.base == base &&
           (std::ranges::any_of(other.held, conflicts) || (other.awaited && conflicts(other.awaited->lock)));
  });
}

LockDecision decideRequest(const std::vector<LockOwner>& owners, const LockOwner& requester) {
  LockDecision decision;
  if (!requester.awaited) return decision;
  const std::set<ProcessThread> behind = stuckBehind(owners, requester, WaitCause::Queues);
  std::vector<const Lock*> held;
  std::vector<const Lock*> queued;
  for (const LockOwner& other : owners) {
    std::ranges::copy(heldAgainst(requester, other), std::back_inserter(held));
    const Lock* awaited = queuedAgainst(requester, other);
    if (awaited != nullptr && !behind.contains(threadOf(other))) queued.push_back(awaited);
  }
  for (const Lock* lock : held.empty() ? queued : held) {
    const std::optional<LockConflict> conflict = conflictBetween(requester.awaited->lock, *lock);
    if (!decision.conflict || conflict < decision.conflict) decision.conflict = conflict;
    decision.wholeBaseInTheWay = decision.wholeBaseInTheWay || !lock->request.set;
  }
  decision.waitersAhead = queued.size();
  decision.deadlock =
      !held.empty() && stuckBehind(owners, requester, WaitCause::HeldLocks).contains(threadOf(requester));
  return decision;
}

LockObstacles obstaclesTo(const std::vector<LockOwner>& owners, const LockOwner& waiter) {
  LockObstacles obstacles;
  for (const LockOwner& other : owners) {
    if (!heldAgainst(waiter, other).empty()) obstacles.holders.push_back(other.slot);
    if (queuedAgainst(waiter, other) != nullptr) obstacles.waitersAhead.push_back(other.slot);
  }
  return obstacles;
}

bool closesCycleOfWriters(const std::vector<LockOwner>& owners, const LockOwner& requester) {
  return stuckBehind(owners, requester, WaitCause::WritersLocks).contains(threadOf(requester));
}

}  // namespace tf
