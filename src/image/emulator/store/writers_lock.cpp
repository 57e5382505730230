#include "image/emulator/store/writers_lock.h"

#include <unistd.h>

#include <algorithm>
#include <map>
#include <mutex>

#include "image/emulator/call_lock.h"

namespace tf {
namespace {

struct WritersLockHolder {
  const DynamicTransaction* transaction;
  // The kernel's number, which unlike a std::thread::id is not passed on to a forked child.
  pid_t thread;
};

struct HeldLocks {
  std::mutex mutex;
  std::map<WritersLockKey, WritersLockHolder> byKey;
};

// Never destroyed, since a transaction may end while the process exits.
HeldLocks& heldLocks() {
  static auto* const locks = new HeldLocks;
  return *locks;
}

WritersLockKey writersLockKeyOf(const SqlBase& base) {
  return WritersLockKey{hashBytes(asBytes(writersLockName(base)))};
}

}  // namespace

std::string writersLockName(const SqlBase& base) { return base.identity.database + " " + base.catalog.schema; }

void awaitWritersLock(const SqlBase& base, std::unique_ptr<Transaction>& transaction) {
  using Pause = std::chrono::microseconds;
  static constexpr Pause kShortest{100};
  // Most waits are for a single change, and end before they are worth announcing.
  static constexpr Pause kLongest{10'000};
  base.session->takeWritersLock(*base.connection, base.catalog.schema, transaction, [&base](const auto& tryLock) {
    if (tryLock()) return;
    const std::unique_ptr<WaitWatcher, void (*)(WaitWatcher*)> watcher(base.waitWatcher,
                                                                       [](WaitWatcher* ended) { ended->waitEnds(); });
    Pause pause = kShortest;
    do {
      if (watcher && pause == kLongest) watcher->waitGoesOn(writersLockKeyOf(base));
      withoutCallLock([&] { base.session->pauseForWritersLock(pause); });
      pause = std::min(pause + pause / 4, kLongest);
    } while (!tryLock());
  });
}

void noteWritersLockHeld(const SqlBase& base, const DynamicTransaction& holder) {
  const std::scoped_lock lock(heldLocks().mutex);
  heldLocks().byKey[writersLockKeyOf(base)] = {&holder, ::gettid()};
}

void noteWritersLocksReleased(const DynamicTransaction& holder) {
  const std::scoped_lock lock(heldLocks().mutex);
  std::erase_if(heldLocks().byKey, [&](const auto& held) { return held.second.transaction == &holder; });
}

std::vector<WritersLockKey> writersLocksOfThisThread() {
  const std::scoped_lock lock(heldLocks().mutex);
  std::vector<WritersLockKey> keys;
  for (const auto& [key, holder] : heldLocks().byKey) {
    if (holder.thread == ::gettid()) keys.push_back(key);
  }
  return keys;
}

void refuseSelfDeadlock(const SqlBase& base, const DynamicTransaction* asker) {
  const std::scoped_lock lock(heldLocks().mutex);
  if (heldLocks().byKey.empty()) return;
  const auto held = heldLocks().byKey.find(writersLockKeyOf(base));
  if (held == heldLocks().byKey.end() || held->second.thread != ::gettid() || held->second.transaction == asker) return;
  throw Refusal(
      ConditionWord::Deadlock,
      fmt::format("another open of {} in this process has changed it in a dynamic transaction; end that first",
                  base.catalog.plan.database));
}

}  // namespace tf
