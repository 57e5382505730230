// How an open waits for its database's writers' lock (see Session). It polls, so that its process's other threads can
// make their calls meanwhile, and so that a deadlock between this lock and DBLOCK's can be seen.
#pragma once

#include <vector>

#include "image/emulator/store/sql_base.h"

namespace tf {

// Names a database's writers' lock, or the transaction of a server's session, in the lock table. Every process and
// release computes the same.
enum class WritersLockKey : std::uint64_t {};

// Makes a writer's wait known to the other opens.
class WaitWatcher {
 public:
  virtual ~WaitWatcher() = default;
  // Called between tries. Throws a Refusal if the wait would never end.
  virtual void waitGoesOn(WritersLockKey wanted) = 0;
  virtual void waitEnds() noexcept = 0;

  // The same for a change that may wait inside the server (see RowWaits). The first is called before each change.
  virtual void changeBegins() = 0;
  [[nodiscard]] virtual bool rowWaitIsDeadlock() = 0;
  virtual void rowWaitEnds() noexcept = 0;
};

// Equal for the opens that need the same lock. A transaction takes its locks in this order.
std::string writersLockName(const SqlBase& base);

// Waits for the lock, which `transaction` then has until it ends. It begins the transaction if that is null.
void awaitWritersLock(const SqlBase& base, std::unique_ptr<Transaction>& transaction);

// The locks that dynamic transactions hold from one call to the next. A forked child has none.
void noteWritersLockHeld(const SqlBase& base, const DynamicTransaction& holder);
void noteWritersLocksReleased(const DynamicTransaction& holder);
std::vector<WritersLockKey> writersLocksOfThisThread();
// Throws a Refusal if this thread would wait for itself: a transaction of its own, other than `asker`, has the lock.
void refuseSelfDeadlock(const SqlBase& base, const DynamicTransaction* asker = nullptr);

}  // namespace tf
