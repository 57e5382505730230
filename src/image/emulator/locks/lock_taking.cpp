#include "image/emulator/locks/lock_taking.h"

#include <algorithm>
#include <chrono>

#include "image/emulator/call_lock.h"
#include "image/emulator/locks/lock_claims.h"
#include "image/emulator/locks/wait_graph.h"
#include "image/emulator/store/row_waits.h"

namespace tf {
namespace {

constexpr Ticket kLastInLine{UINT64_MAX};

// Paces a waiter's polling of the table: often while it is next and the queue is moving, and seldom otherwise.
class LockBackoff {
 public:
  void pause(std::size_t waitersAhead) {
    constexpr Pause kShortest{250};
    constexpr Pause kLongest{50'000};
    pause_ = waitersAhead == waitersAhead_ ? std::min(pause_ + pause_ / 4, kLongest) : kShortest;
    waitersAhead_ = waitersAhead;
    sleepWithoutCallLock(std::min(pause_ * static_cast<Pause::rep>(1 + 2 * waitersAhead), kLongest));
  }

 private:
  using Pause = std::chrono::microseconds;
  Pause pause_{};
  std::optional<std::size_t> waitersAhead_;
};

Ticket nextTicket(const std::vector<LockOwner>& owners) {
  Ticket last{};
  for (const LockOwner& owner : owners) {
    if (owner.awaited) last = std::max(last, owner.awaited->ticket);
  }
  return Ticket{raw(last) + 1};
}

Refusal refusalFor(LockConflict conflict, const LockDecision& decision, const std::string& cause = "") {
  const bool onlyParts = conflict == LockConflict::Base && !decision.wholeBaseInTheWay;
  return Refusal(ConditionWord{raw(conflict)}, cause, 0, onlyParts ? 1 : 0);
}

std::vector<ByteBuffer> heldRecords(std::span<const Lock> locks) {
  std::vector<ByteBuffer> records;
  for (const Lock& lock : locks) records.push_back(heldRecord(lock));
  return records;
}

// `here` is what its table shows. The open comes last, as it is now.
std::vector<LockOwner> everyOwner(const OwnOpen& open, std::vector<LockOwner> here,
                                  const std::vector<LockOwner>& elsewhere, std::optional<QueuedLock> awaited,
                                  std::optional<WritersLockKey> writersLock) {
  std::vector<LockOwner> owners = withBlockedSessions(std::move(here), *open.table, open);
  std::erase_if(owners, [&](const LockOwner& owner) { return owner.slot == open.slot; });
  owners.insert(owners.end(), elsewhere.begin(), elsewhere.end());
  owners.push_back({.slot = open.slot,
                    .process = open.process,
                    .base = open.base,
                    .held = open.held,
                    .awaited = std::move(awaited),
                    .thread = ownThreadKey(),
                    .writersLocks = {keysHeldByThisThread(), writersLock}});
  return owners;
}

// One call's locks, which it borrows.
class LockTaker {
 public:
  LockTaker(OwnOpen& open, std::span<const Lock> wanted, Waiting waiting, std::optional<Seconds> longestWait)
      : open_(open), table_(*open.table), rest_(wanted), waiting_(waiting), longestWait_(longestWait) {}

  void takeAll() {
    while (!rest_.empty()) takeNext();
  }

 private:
  [[nodiscard]] bool isFree(const std::vector<LockOwner>& here, const Lock& lock) const {
    return isUncontended(here, open_.slot, open_.base, lock);
  }

  [[nodiscard]] LockDecision decide(const std::vector<LockOwner>& here, const std::vector<LockOwner>& elsewhere) const {
    if (isFree(here, rest_.front())) return {};
    const std::vector<LockOwner> owners =
        everyOwner(open_, here, elsewhere, QueuedLock{rest_.front(), ticket_}, std::nullopt);
    return decideRequest(owners, owners.back());
  }

  // The next lock, and those after it that the same reading shows to be free.
  void grant(const std::vector<LockOwner>& here) {
    std::size_t count = 1;
    while (count < rest_.size() && isFree(here, rest_[count])) ++count;
    table_.truncate(settledRecords(open_));
    if (!table_.appendAll(heldRecords(rest_.first(count)))) {
      count = 1;
      appendRecord(table_, heldRecord(rest_.front()));
    }
    std::ranges::copy(rest_.first(count), std::back_inserter(open_.held));
    rest_ = rest_.subspan(count);
  }

  // Takes the lock, or joins the queue, or refuses.
  LockDecision attempt(const std::vector<LockOwner>& elsewhere) {
    const LockTable::Latch latch(table_);
    const std::vector<LockOwner> here = readOwners(table_, open_.base);
    const LockDecision decision = decide(here, elsewhere);
    if (!decision.conflict) {
      grant(here);
    } else if (waiting_ == Waiting::ReturnAtOnce) {
      throw refusalFor(*decision.conflict, decision);
    } else if (decision.deadlock) {
      // It leaves the queue under the latch, so that no one else in the cycle gives up too.
      table_.truncate(settledRecords(open_));
      throw Refusal(ConditionWord::Deadlock,
                    "the lock's holder is this process, or is waiting for it or for its dynamic transaction");
    } else if (ticket_ == kLastInLine) {
      ticket_ = nextTicket(here);
      appendRecord(table_, waitingRecord({rest_.front(), ticket_}));
      if (const WritersLocks writersLocks{keysHeldByThisThread()}; !writersLocks.held.empty())
        appendRecord(table_, writersLocksRecord(writersLocks));
    }
    return decision;
  }

  void takeNext() {
    ticket_ = kLastInLine;
    LockDecision decision = attempt({});
    for (LockBackoff backoff; decision.conflict;) {
      if (longestWait_ && sinceCall_.elapsed() >= *longestWait_)
        throw refusalFor(*decision.conflict, decision, "the wait has reached the limit that OT_LOCKWAIT_CYCLE sets");
      // In a transaction over several bases, another thread's change may be waiting on this open's connection.
      do {
        backoff.pause(decision.waitersAhead);
      } while (isWaitingForRow(*open_.connection));
      const std::vector<LockOwner> elsewhere = ownersElsewhere(open_);
      decision = decide(readOwners(table_, open_.base), elsewhere);
      // Several tables cannot be read at one instant, so a cycle counts only if it is seen twice.
      if (!decision.conflict || decision.deadlock) decision = attempt(ownersElsewhere(open_));
    }
  }

  OwnOpen& open_;
  LockTable& table_;
  std::span<const Lock> rest_;
  Waiting waiting_;
  std::optional<Seconds> longestWait_;
  Stopwatch sinceCall_;
  // Of the first of the rest.
  Ticket ticket_ = kLastInLine;
};

}  // namespace

bool takeByClaims(OwnOpen& open, const Model& model, std::span<const Lock> wanted) {
  const LockClaims claims = claimsOf(model, wanted);
  // An earlier failure may have left records behind, and claims that were only partly made.
  open.table->withdraw(settledRecords(open), claimsOf(model, open.held).own);
  if (!open.table->appendUnlessClaimed(claims.own, claims.rivals, heldRecords(wanted))) return false;
  open.held.insert(open.held.end(), wanted.begin(), wanted.end());
  return true;
}

void takeInTurn(OwnOpen& open, std::span<const Lock> wanted, Waiting waiting, std::optional<Seconds> longestWait) {
  LockTaker(open, wanted, waiting, longestWait).takeAll();
}

bool isInCycleOfWriters(const OwnOpen& open, WritersLockKey wanted) {
  const std::vector<LockOwner> elsewhere = ownersElsewhere(open);
  const std::vector<LockOwner> owners =
      everyOwner(open, readOwners(*open.table, open.base), elsewhere, std::nullopt, wanted);
  return closesCycleOfWriters(owners, owners.back());
}

}  // namespace tf
