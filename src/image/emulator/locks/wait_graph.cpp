#include "image/emulator/locks/wait_graph.h"

#include <algorithm>
#include <set>

namespace tf {
namespace {

bool areRivals(const Opener& left, const Opener& right) {
  return left.board == right.board && left.base == right.base && left.seat != right.seat;
}

std::vector<const Claim*> heldAgainst(const Opener& waiter, const Opener& other) {
  std::vector<const Claim*> claims;
  if (!waiter.wish || !areRivals(waiter, other)) return claims;
  for (const Claim& claim : other.held) {
    if (conflictBetween(waiter.wish->claim, claim)) claims.push_back(&claim);
  }
  return claims;
}

const Claim* queuedAgainst(const Opener& waiter, const Opener& other) {
  if (!waiter.wish || !other.wish || !areRivals(waiter, other)) return nullptr;
  const bool earlier = other.wish->ticket < waiter.wish->ticket;
  return earlier && conflictBetween(waiter.wish->claim, other.wish->claim) ? &other.wish->claim : nullptr;
}

// Each takes in those before it.
enum class WaitCause : std::uint8_t { Turns, HeldLocks, Queues };

bool waitsFor(const Opener& waiter, const Opener& obstacle, WaitCause cause) {
  if (waiter.turns.wanted && std::ranges::count(obstacle.turns.held, *waiter.turns.wanted) > 0) return true;
  if (cause >= WaitCause::HeldLocks && !heldAgainst(waiter, obstacle).empty()) return true;
  return cause == WaitCause::Queues && queuedAgainst(waiter, obstacle) != nullptr;
}

using Locker = std::pair<ProcessKey, ThreadKey>;
Locker lockerOf(const Opener& opener) { return {opener.process, opener.thread}; }

// The threads that wait for the asker's, however indirectly. A thread that waits can unlock none of its opens.
std::set<Locker> stuckBehind(const std::vector<Opener>& openers, const Opener& asker, WaitCause cause) {
  std::set<Locker> stuck;
  std::vector<Locker> pending{lockerOf(asker)};
  while (!pending.empty()) {
    const Locker locker = pending.back();
    pending.pop_back();
    for (const Opener& obstacle : openers) {
      if (lockerOf(obstacle) != locker) continue;
      for (const Opener& waiter : openers) {
        if (waitsFor(waiter, obstacle, cause) && stuck.insert(lockerOf(waiter)).second)
          pending.push_back(lockerOf(waiter));
      }
    }
  }
  return stuck;
}

}  // namespace

LockVerdict judgeWish(const std::vector<Opener>& openers, const Opener& asker) {
  LockVerdict verdict;
  if (!asker.wish) return verdict;
  const std::set<Locker> behind = stuckBehind(openers, asker, WaitCause::Queues);
  std::vector<const Claim*> held;
  std::vector<const Claim*> queued;
  for (const Opener& other : openers) {
    std::ranges::copy(heldAgainst(asker, other), std::back_inserter(held));
    const Claim* wished = queuedAgainst(asker, other);
    if (wished != nullptr && !behind.contains(lockerOf(other))) queued.push_back(wished);
  }
  for (const Claim* claim : held.empty() ? queued : held) {
    const std::optional<LockConflict> conflict = conflictBetween(asker.wish->claim, *claim);
    if (!verdict.conflict || conflict < verdict.conflict) verdict.conflict = conflict;
    verdict.wholeBaseInTheWay = verdict.wholeBaseInTheWay || !claim->request.set;
  }
  verdict.waitersAhead = queued.size();
  verdict.deadlock = !held.empty() && stuckBehind(openers, asker, WaitCause::HeldLocks).contains(lockerOf(asker));
  return verdict;
}

bool closesCircleOfWriters(const std::vector<Opener>& openers, const Opener& asker) {
  return stuckBehind(openers, asker, WaitCause::Turns).contains(lockerOf(asker));
}

}  // namespace tf
