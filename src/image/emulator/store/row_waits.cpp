#include "image/emulator/store/row_waits.h"

#include <pthread.h>

#include <set>

#include "core/base/clock.h"
#include "image/emulator/call_lock.h"
#include "image/emulator/store/writers_lock.h"

namespace tf {
namespace {

// Never destroyed, since a change may be made while the process exits. A forked child has no thread that waits.
std::multiset<const Connection*>& connectionsThatWait() {
  static auto* const connections = [] {
    ::pthread_atfork(nullptr, nullptr, [] { new (&connectionsThatWait()) std::multiset<const Connection*>; });
    return new std::multiset<const Connection*>;
  }();
  return *connections;
}

}  // namespace

class RowWaits::Wait {
 public:
  Wait(const Connection& connection, WaitWatcher* watcher)
      : entry_(connectionsThatWait().insert(&connection)), watcher_(watcher) {}
  Wait(const Wait&) = delete;
  Wait& operator=(const Wait&) = delete;
  ~Wait() {
    if (watcher_ != nullptr) watcher_->rowWaitEnds();
    connectionsThatWait().erase(entry_);
  }

  // Most waits are for a single change, and end before they are worth looking into.
  bool isDeadlock() {
    constexpr Seconds kBetweenLooks{0.1};
    if (watcher_ == nullptr || sinceLook_.elapsed() < kBetweenLooks) return false;
    sinceLook_ = {};
    return watcher_->rowWaitIsDeadlock();
  }

 private:
  std::multiset<const Connection*>::iterator entry_;
  WaitWatcher* watcher_;
  Stopwatch sinceLook_;
};

RowWaits::RowWaits(SqlBase& base) : base_(base), connection_(base.connection) {
  if (base.waitWatcher != nullptr) base.waitWatcher->changeBegins();
  outer_ = connection_->watchStatements(this);
}

RowWaits::~RowWaits() { connection_->watchStatements(outer_); }

StatementWatcher::Verdict RowWaits::await(const Sleep& sleep) noexcept {
  constexpr std::chrono::milliseconds kLongestSleep{50};
  try {
    if (!wait_) wait_ = std::make_unique<Wait>(*connection_, base_.waitWatcher);
    if (wait_->isDeadlock()) return Verdict::Deadlock;
    withoutCallLock([&] { sleep(kLongestSleep); });
  } catch (const std::exception&) {
    // Another connection has failed, which is no reason to end this one's statement. The next look may do better.
    sleep(kLongestSleep);
  }
  return Verdict::GoOn;
}

bool isWaitingForRow(const Connection& connection) { return connectionsThatWait().contains(&connection); }

}  // namespace tf
