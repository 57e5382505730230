// DBLOCK and DBUNLOCK.
#include <algorithm>

#include "image/emulator/calls/call.h"
#include "image/emulator/calls/calls.h"
#include "image/emulator/calls/lock_descriptors.h"

namespace tf {
namespace {

LockOrder lockOrderOf(const OpenBase& open, int mode, InParameter qualifier) {
  if (mode <= 2) return {{LockRequest{}}};
  return mode <= 4 ? setLockOrder(open, qualifier) : describedLockOrder(open, qualifier);
}

// The rule that a caller unlocks before it locks again spans the bases of one thread.
bool mustUnlockFirst(const OpenBase& wanting) {
  const std::vector<OpenBase*> opens = allOpens();
  return !wanting.config.multipleLocks && std::any_of(opens.begin(), opens.end(), [&](const OpenBase* open) {
    return (open == &wanting || open->lockedBy == std::this_thread::get_id()) && open->locks && open->locks->holdsAny();
  });
}

void takeLocks(Call& call, OpenBase& open, std::vector<LockRequest> requests) {
  if (mustUnlockFirst(open)) throw Refusal(ConditionWord::LocksAlreadyHeld);
  open.lockedBy = std::this_thread::get_id();
  open.isLocking = true;
  // What was read ahead may have changed before the lock was granted. A refusal, too, can leave some granted.
  const auto settle = [&] {
    open.isLocking = false;
    open.reader->forget();
  };
  try {
    open.locks->lock(std::move(requests), call.mode() % 2 == 1 ? Waiting::Wait : Waiting::ReturnAtOnce);
  } catch (const Refusal& refusal) {
    call.reportHalfword(2, refusal.second());
    settle();
    throw;
  } catch (...) {
    settle();
    throw;
  }
  settle();
}

}  // namespace

void dbLock(InParameter base, InParameter qualifier, InParameter mode, OutParameter status) noexcept {
  Call::run(Procedure::Lock, base, mode, status, [&](Call& call) {
    OpenBase& open = call.takeOpen();
    call.requireMode({1, 2, 3, 4, 5, 6});
    LockOrder order = lockOrderOf(open, call.mode(), qualifier);
    const std::size_t count = order.requests.size() + order.skipped;
    if (open.locks && !order.requests.empty()) {
      takeLocks(call, open, std::move(order.requests));
    }
    call.reportHalfword(2, static_cast<std::int64_t>(count));
    return ConditionWord::Success;
  });
}

void dbUnlock(InParameter base, InParameter mode, OutParameter status) noexcept {
  Call::run(Procedure::Unlock, base, mode, status, [&](Call& call) {
    OpenBase& open = call.takeOpen();
    call.requireMode({1});
    if (open.inDynamicTransaction() && open.transaction->hasChanges) return ConditionWord::UnlockInTransaction;
    call.reportHalfword(2, open.locks ? static_cast<std::int64_t>(open.locks->unlock()) : 0);
    return ConditionWord::Success;
  });
}

}  // namespace tf
