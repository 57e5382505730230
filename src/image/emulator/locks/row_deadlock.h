// The server knows nothing of threads. It cannot see that a thread whose statement waits on one connection will end no
// transaction, and release no DBLOCK lock, on another.
#pragma once

#include "core/base/clock.h"
#include "image/emulator/locks/own_opens.h"

namespace tf {

// One thread's wait for a row. The waiting connection is of no use meanwhile, so if the thread holds anything through
// another, this opens a further one, which shows the wait in the lock table until it is destroyed.
class RowDeadlockWatch {
 public:
  // It borrows both. `waiting` is the open whose connection waits.
  RowDeadlockWatch(const Target& target, const OwnOpen& waiting) : target_(target), waiting_(waiting) {}
  RowDeadlockWatch(const RowDeadlockWatch&) = delete;
  RowDeadlockWatch& operator=(const RowDeadlockWatch&) = delete;
  ~RowDeadlockWatch();

  // Whether the wait closes a circle that has no DBLOCK in it, which would break the circle itself.
  [[nodiscard]] bool seesDeadlock();

 private:
  [[nodiscard]] bool holdsLocksElsewhere() const;
  void show(const WritersLocks& writersLocks);
  // Null if no connection to the server is free.
  [[nodiscard]] LockTable* readableTable() const;

  const Target& target_;
  const OwnOpen& waiting_;
  std::unique_ptr<LockTable> table_;
  std::optional<Stopwatch> sinceRefusal_;
};

}  // namespace tf
