#include "image/emulator/locks/lock_holder.h"

#include <algorithm>
#include <chrono>
#include <set>
#include <thread>
#include <utility>

#include "image/emulator/call_lock.h"
#include "image/emulator/locks/wait_graph.h"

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

// Throws a Refusal if the mode of another open in the table forbids this one.
void recordMode(LockTable& table, DatabaseKey base, OpenMode mode) {
  // The server takes a moment to notice that a process has died, and its successor should not be refused for that.
  constexpr int kLooks = 4;
  for (int look = 1;; ++look) {
    std::optional<Refusal> clash;
    {
      const LockTable::Latch latch(table);
      for (const LockOwner& other : readOwners(table, base)) {
        // A dead open's mode is unknown, so it counts as exclusive.
        if (!clash && other.base == base) clash = modeClash(mode, other.mode.value_or(OpenMode{3}));
      }
      if (!clash) return appendRecord(table, openRecord(base, mode));
    }
    if (look == kLooks) throw Refusal(*clash);
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
}

class TableHolder final : public LockHolder, private WaitWatcher {
 public:
  TableHolder(SqlBase& base, OpenMode mode, std::optional<Seconds> longestWait)
      : sql_(base),
        model_(base.catalog.model),
        base_(databaseKeyOf(base.catalog.plan)),
        mode_(mode),
        longestWait_(longestWait),
        targetName_(base.target->description()) {}
  TableHolder(const TableHolder&) = delete;
  TableHolder& operator=(const TableHolder&) = delete;

  ~TableHolder() override {
    if (sql_.waitWatcher == this) sql_.waitWatcher = nullptr;
    ofThisProcess().erase(this);
    withdrawQuietly(0);
  }

  // An open shows its own mode before it looks for those that have no slot, so two that clash cannot both get in.
  void admit() {
    if (!slotless_->holdModeWithoutSlot(raw(mode_))) takeSlot();
    for (const std::uint8_t other : slotless_->modesHeldWithoutSlot()) {
      if (const std::optional<Refusal> clash = modeClash(mode_, OpenMode{other})) throw Refusal(*clash);
    }
  }

  void lock(std::vector<LockRequest> requests, Waiting waiting) override {
    if (isInherited()) throw outputError("this open belongs to the parent process; open the base again");
    if (!table_) takeSlot();
    std::vector<Lock> locks;
    locks.reserve(requests.size());
    for (LockRequest& request : requests) locks.push_back(lockFor(model_, std::move(request)));
    std::ranges::stable_sort(locks, takenBefore);
    const Stopwatch sinceCall;
    std::int16_t taken = 0;
    for (const Lock& wanted : locks) {
      try {
        if (std::ranges::find(held_, wanted) == held_.end()) acquire(wanted, waiting, sinceCall);
      } catch (const Refusal& refusal) {
        withdrawQuietly(settledRecords());
        throw Refusal(refusal.condition(), refusal.what(), taken, refusal.third());
      } catch (...) {
        withdrawQuietly(settledRecords());
        throw;
      }
      ++taken;
    }
  }

  std::size_t unlock() override {
    if (!table_ || isInherited()) return 0;
    table_->truncate(1);
    return std::exchange(held_, {}).size();
  }

  [[nodiscard]] bool holdsAny() const override { return !held_.empty() && !isInherited(); }

  [[nodiscard]] bool coversSet(SetNumber set) const override {
    return holdsAny() && std::ranges::any_of(held_, [&](const Lock& lock) {
             return !lock.request.set || (lock.request.set == set && !lock.request.field);
           });
  }

  [[nodiscard]] bool coversEntry(SetNumber set, Bytes entry) const override {
    const auto covers = [&](const Lock& lock) {
      const LockRequest& request = lock.request;
      return request.set == set && request.field &&
             inRange(lock, model_.extent(model_.set(set), *request.field).in(entry));
    };
    return coversSet(set) || (holdsAny() && std::ranges::any_of(held_, covers));
  }

 private:
  // Never destroyed, because bases may be closed while the process exits.
  static std::set<TableHolder*>& ofThisProcess() {
    static auto* const holders = new std::set<TableHolder*>;
    return *holders;
  }

  [[nodiscard]] bool isInherited() const { return process_ != ownProcessKey(); }
  // The mode's record, and one for each lock.
  [[nodiscard]] std::size_t settledRecords() const { return 1 + held_.size(); }

  void withdrawQuietly(std::size_t recordsToKeep) noexcept {
    if (table_ && !isInherited()) truncateQuietly(*table_, recordsToKeep);
  }

  void takeSlot() {
    std::unique_ptr<LockTable> table = sql_.target->lockTable(sql_.connection, base_);
    slot_ = table->join();
    recordMode(*table, base_, mode_);
    table_ = std::move(table);
    ofThisProcess().insert(this);
    sql_.waitWatcher = this;
  }

  // A deadlock can run through the other targets that this process has open, but only if it holds something.
  [[nodiscard]] std::vector<LockOwner> ownersElsewhere() const {
    std::vector<LockOwner> owners;
    if (std::ranges::none_of(ofThisProcess(), &TableHolder::holdsAny) && writersLocksOfThisThread().empty())
      return owners;
    std::set<std::string> seen{targetName_};
    for (const TableHolder* holder : ofThisProcess()) {
      if (holder->isInherited() || !seen.insert(holder->targetName_).second) continue;
      try {
        for (LockOwner& owner : readOwners(*holder->table_, holder->base_))
          owners.emplace_back(std::move(owner)).table = seen.size();
      } catch (const Error&) {
        // That base's own next call reports it.
      }
    }
    return owners;
  }

  // This open comes last, as it is now rather than as the table shows it.
  [[nodiscard]] std::vector<LockOwner> everyOwner(std::vector<LockOwner> here, const std::vector<LockOwner>& elsewhere,
                                                  std::optional<QueuedLock> awaited,
                                                  std::optional<WritersLockKey> writersLock) const {
    std::erase_if(here, [&](const LockOwner& owner) { return owner.slot == slot_; });
    here.insert(here.end(), elsewhere.begin(), elsewhere.end());
    here.push_back({.slot = slot_,
                    .process = process_,
                    .base = base_,
                    .held = held_,
                    .awaited = std::move(awaited),
                    .thread = ownThreadKey(),
                    .writersLocks = {writersLocksOfThisThread(), writersLock}});
    return here;
  }

  [[nodiscard]] LockDecision decide(const QueuedLock& awaited, std::vector<LockOwner> here,
                                    const std::vector<LockOwner>& elsewhere) const {
    const std::vector<LockOwner> owners = everyOwner(std::move(here), elsewhere, awaited, std::nullopt);
    return decideRequest(owners, owners.back());
  }

  void waitGoesOn(WritersLockKey wanted) override {
    const WritersLocks writersLocks{writersLocksOfThisThread(), wanted};
    if (!std::exchange(awaitsWritersLock_, true)) appendRecord(*table_, writersLocksRecord(writersLocks));
    const auto isInCycle = [&] {
      const std::vector<LockOwner> owners =
          everyOwner(readOwners(*table_, base_), ownersElsewhere(), std::nullopt, wanted);
      return closesCycleOfWriters(owners, owners.back());
    };
    // Several tables cannot be read at one instant, so a cycle counts only if it is seen twice.
    for (int look = 0; look < 2; ++look) {
      if (writersLocks.held.empty() || !isInCycle()) return;
    }
    throw Refusal(ConditionWord::Deadlock, "the base's writer is waiting for a dynamic transaction of this process");
  }

  void waitEnds() noexcept override {
    if (std::exchange(awaitsWritersLock_, false)) withdrawQuietly(settledRecords());
  }

  // Takes the lock, or joins the queue, or refuses.
  LockDecision attempt(QueuedLock& awaited, Waiting waiting, const std::vector<LockOwner>& elsewhere) {
    const LockTable::Latch latch(*table_);
    const std::vector<LockOwner> here = readOwners(*table_, base_);
    const LockDecision decision = decide(awaited, here, elsewhere);
    if (!decision.conflict) {
      table_->truncate(settledRecords());
      appendRecord(*table_, heldRecord(awaited.lock));
      held_.push_back(awaited.lock);
    } else if (waiting == Waiting::ReturnAtOnce) {
      throw refusalFor(*decision.conflict, decision);
    } else if (decision.deadlock) {
      // It leaves the queue under the latch, so that no one else in the cycle gives up too.
      table_->truncate(settledRecords());
      throw Refusal(ConditionWord::Deadlock,
                    "the lock's holder is this process, or is waiting for it or for its dynamic transaction");
    } else if (awaited.ticket == kLastInLine) {
      awaited.ticket = nextTicket(here);
      appendRecord(*table_, waitingRecord(awaited));
      if (const WritersLocks writersLocks{writersLocksOfThisThread()}; !writersLocks.held.empty())
        appendRecord(*table_, writersLocksRecord(writersLocks));
    }
    return decision;
  }

  void acquire(const Lock& lock, Waiting waiting, const Stopwatch& sinceCall) {
    QueuedLock awaited{lock, kLastInLine};
    LockDecision decision = attempt(awaited, waiting, {});
    for (LockBackoff backoff; decision.conflict;) {
      if (longestWait_ && sinceCall.elapsed() >= *longestWait_)
        throw refusalFor(*decision.conflict, decision, "the wait has reached the limit that OT_LOCKWAIT_CYCLE sets");
      backoff.pause(decision.waitersAhead);
      const std::vector<LockOwner> elsewhere = ownersElsewhere();
      decision = decide(awaited, readOwners(*table_, base_), elsewhere);
      // Several tables cannot be read at one instant, so a cycle counts only if it is seen twice.
      if (!decision.conflict || decision.deadlock) decision = attempt(awaited, waiting, ownersElsewhere());
    }
  }

  SqlBase& sql_;
  const Model& model_;
  DatabaseKey base_;
  OpenMode mode_;
  std::optional<Seconds> longestWait_;
  ProcessKey process_ = ownProcessKey();
  std::string targetName_;
  // Holds the mode of an open that could not join the table. Such an open tries to join when it first locks.
  std::unique_ptr<LockTable> slotless_ = sql_.target->lockTable(sql_.connection, base_);
  // Null until the open has a slot.
  std::unique_ptr<LockTable> table_;
  LockSlot slot_{};
  std::vector<Lock> held_;
  bool awaitsWritersLock_ = false;
};

}  // namespace

std::unique_ptr<LockHolder> admitOpen(SqlBase& base, const BaseConfig& config, OpenMode mode) {
  try {
    auto holder = std::make_unique<TableHolder>(base, mode, config.lockWait);
    holder->admit();
    return holder;
  } catch (const Error& error) {
    throw Refusal(ConditionWord::CannotOpen, error.what());
  }
}

std::int64_t countOpens(const SqlBase& base) {
  const DatabaseKey key = databaseKeyOf(base.catalog.plan);
  const std::unique_ptr<LockTable> table = base.target->lockTable(base.connection, key);
  if (!table->exists()) return 1;
  return std::ranges::count_if(readOwners(*table, key),
                               [&](const LockOwner& owner) { return owner.base == key && owner.mode; });
}

}  // namespace tf
