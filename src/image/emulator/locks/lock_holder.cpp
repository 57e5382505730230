#include "image/emulator/locks/lock_holder.h"

#include <algorithm>
#include <chrono>
#include <thread>
#include <utility>

#include "image/emulator/locks/lock_claims.h"
#include "image/emulator/locks/lock_taking.h"
#include "image/emulator/locks/row_deadlock.h"

namespace tf {
namespace {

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
        mode_(mode),
        longestWait_(longestWait),
        open_{base.identity.database, databaseKeyOf(base.catalog.plan), base.connection} {}
  TableHolder(const TableHolder&) = delete;
  TableHolder& operator=(const TableHolder&) = delete;

  ~TableHolder() override {
    if (sql_.waitWatcher == this) sql_.waitWatcher = nullptr;
    removeOwnOpen(open_);
    open_.held.clear();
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
    if (open_.isInherited()) throw outputError("this open belongs to the parent process; open the base again");
    if (!open_.table) takeSlot();
    open_.thread = ownThreadKey();
    std::vector<Lock> locks;
    locks.reserve(requests.size());
    for (LockRequest& request : requests) locks.push_back(lockFor(model_, std::move(request)));
    std::ranges::stable_sort(locks, takenBefore);
    const auto isHeld = [&](const Lock& lock) { return std::ranges::find(open_.held, lock) != open_.held.end(); };
    std::vector<Lock> wanted;
    for (const Lock& lock : locks) {
      if (!isHeld(lock) && std::ranges::find(wanted, lock) == wanted.end()) wanted.push_back(lock);
    }
    try {
      if (wanted.empty() || (usesClaims_ && takeByClaims(open_, model_, wanted))) return;
      takeInTurn(open_, wanted, waiting, longestWait_);
    } catch (const Refusal& refusal) {
      withdrawQuietly(settledRecords(open_));
      const auto taken = static_cast<std::int16_t>(std::ranges::find_if_not(locks, isHeld) - locks.begin());
      throw Refusal(refusal.condition(), refusal.what(), taken, refusal.third());
    } catch (...) {
      withdrawQuietly(settledRecords(open_));
      throw;
    }
  }

  std::size_t unlock() override {
    if (!open_.table || open_.isInherited()) return 0;
    open_.table->withdraw(1, {});
    const std::size_t count = open_.held.size();
    open_.held.clear();
    return count;
  }

  [[nodiscard]] bool holdsAny() const override { return !open_.held.empty() && !open_.isInherited(); }

  [[nodiscard]] bool coversSet(SetNumber set) const override {
    return holdsAny() && std::ranges::any_of(open_.held, [&](const Lock& lock) {
             return !lock.request.set || (lock.request.set == set && !lock.request.field);
           });
  }

  [[nodiscard]] bool coversEntry(SetNumber set, Bytes entry) const override {
    const auto covers = [&](const Lock& lock) {
      const LockRequest& request = lock.request;
      return request.set == set && request.field &&
             inRange(lock, model_.extent(model_.set(set), *request.field).in(entry));
    };
    return coversSet(set) || (holdsAny() && std::ranges::any_of(open_.held, covers));
  }

 private:
  // It keeps the claims of the locks that it holds.
  void withdrawQuietly(std::size_t recordsToKeep) noexcept {
    if (!open_.table || open_.isInherited()) return;
    try {
      open_.table->withdraw(recordsToKeep, usesClaims_ ? claimsOf(model_, open_.held).own : Claims());
    } catch (const std::exception&) {
      // The records go with the connection or the file, at the latest.
    }
  }

  void takeSlot() {
    std::unique_ptr<LockTable> table = sql_.target->lockTable(open_.connection, open_.base);
    open_.slot = table->join();
    recordMode(*table, open_.base, mode_);
    // A base of the first format may have opens of a release that makes no claims.
    usesClaims_ = table->hasClaims() && sql_.catalog.plan.format != CatalogFormat::First;
    open_.locksRows = usesClaims_;
    open_.table = std::move(table);
    addOwnOpen(open_);
    sql_.waitWatcher = this;
  }

  void waitGoesOn(WritersLockKey wanted) override {
    const WritersLocks writersLocks{keysHeldByThisThread(), wanted};
    if (!std::exchange(awaitsWritersLock_, true)) appendRecord(*open_.table, writersLocksRecord(writersLocks));
    // Several tables cannot be read at one instant, so a cycle counts only if it is seen twice.
    for (int look = 0; look < 2; ++look) {
      if (writersLocks.held.empty() || !isInCycleOfWriters(open_, wanted)) return;
    }
    throw Refusal(ConditionWord::Deadlock, "the base's writer is waiting for a dynamic transaction of this process");
  }

  void waitEnds() noexcept override {
    if (std::exchange(awaitsWritersLock_, false)) withdrawQuietly(settledRecords(open_));
  }

  // The open whose connection does this one's work.
  OwnOpen& host() {
    if (open_.connection == sql_.connection) return open_;
    const std::vector<OwnOpen*> opens = ownOpens();
    const auto found = std::ranges::find(opens, sql_.connection, &OwnOpen::connection);
    return found == opens.end() ? open_ : **found;
  }

  void changeBegins() override {
    OwnOpen& worker = host();
    worker.thread = ownThreadKey();
    worker.locksRows = worker.locksRows || open_.locksRows;
  }

  bool rowWaitIsDeadlock() override {
    if (!rowWait_) rowWait_ = std::make_unique<RowDeadlockWatch>(*sql_.target, host());
    return rowWait_->seesDeadlock();
  }

  void rowWaitEnds() noexcept override { rowWait_.reset(); }

  SqlBase& sql_;
  const Model& model_;
  OpenMode mode_;
  std::optional<Seconds> longestWait_;
  OwnOpen open_;
  // Holds the mode of an open that could not join the table. Such an open tries to join when it first locks.
  std::unique_ptr<LockTable> slotless_ = sql_.target->lockTable(open_.connection, open_.base);
  bool usesClaims_ = false;
  bool awaitsWritersLock_ = false;
  std::unique_ptr<RowDeadlockWatch> rowWait_;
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
