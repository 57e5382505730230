#include "image/emulator/locks/row_deadlock.h"

#include <algorithm>

#include "image/emulator/call_lock.h"
#include "image/emulator/locks/wait_graph.h"
#include "image/emulator/store/row_waits.h"

namespace tf {

RowDeadlockWatch::~RowDeadlockWatch() {
  // The server would free them only a moment after the connection has closed.
  if (table_) truncateQuietly(*table_, 0);
}

bool RowDeadlockWatch::holdsLocksElsewhere() const {
  return std::ranges::any_of(ownOpens(), [&](const OwnOpen* open) {
    return open != &waiting_ && open->thread == ownThreadKey() && !open->held.empty();
  });
}

// Its slot is an open of no database, so it excludes no one and is not listed.
void RowDeadlockWatch::show(const WritersLocks& writersLocks) {
  constexpr Seconds kBetweenLogons{5};
  if (table_ || (sinceRefusal_ && sinceRefusal_->elapsed() < kBetweenLogons)) return;
  const std::array records{openRecord(DatabaseKey{}, OpenMode{5}), writersLocksRecord(writersLocks)};
  try {
    withoutCallLock([&] {
      std::unique_ptr<LockTable> table = target_.lockTable(target_.connect(Intent::Read), DatabaseKey{});
      table->join();
      if (table->appendAll(records)) table_ = std::move(table);
    });
  } catch (const Error&) {
    // The server has no connection to spare. A circle within this thread can still be seen.
    sinceRefusal_.emplace();
  }
}

LockTable* RowDeadlockWatch::readableTable() const {
  if (table_) return table_.get();
  for (const OwnOpen* open : ownOpens()) {
    if (open->storage == waiting_.storage && !isWaitingForRow(*open->connection)) return open->table.get();
  }
  return nullptr;
}

bool RowDeadlockWatch::seesDeadlock() {
  const WritersLocks writersLocks{keysHeldByThisThread(), sessionKey(waiting_.storage, waiting_.slot)};
  const auto isInCycle = [&] {
    LockTable* const table = readableTable();
    if (table == nullptr) return false;
    std::vector<LockOwner> owners = withBlockedSessions(readOwners(*table, waiting_.base), *table, waiting_);
    std::ranges::move(ownersElsewhere(waiting_), std::back_inserter(owners));
    owners.push_back({.process = ownProcessKey(), .thread = ownThreadKey(), .writersLocks = writersLocks});
    return closesCycleOfWriters(owners, owners.back());
  };
  // The server's waits cannot all be read at one instant, so a cycle counts only if it is seen twice.
  if (!writersLocks.held.empty() && isInCycle() && isInCycle()) return true;
  if (!writersLocks.held.empty() || holdsLocksElsewhere()) show(writersLocks);
  return false;
}

}  // namespace tf
