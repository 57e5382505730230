#include "image/emulator/call_lock.h"

#include <pthread.h>

#include <atomic>
#include <memory>
#include <mutex>
#include <thread>

namespace tf {
namespace {

struct CallMutex {
  std::mutex mutex;
  std::atomic<std::thread::id> holder;

  void take() {
    mutex.lock();
    holder.store(std::this_thread::get_id(), std::memory_order_relaxed);
  }

  void give() {
    holder.store({}, std::memory_order_relaxed);
    mutex.unlock();
  }
};

CallMutex& callMutex() {
  static CallMutex state;
  [[maybe_unused]] static const int kRegistered = pthread_atfork(nullptr, nullptr, [] { new (&state) CallMutex; });
  return state;
}

}  // namespace

CallLock::CallLock() noexcept { callMutex().take(); }
CallLock::~CallLock() { callMutex().give(); }

bool runUnderCallLockIfFree(void (*work)() noexcept) {
  constexpr int kTries = 1000;
  CallMutex& state = callMutex();
  if (state.holder.load(std::memory_order_relaxed) == std::this_thread::get_id()) return false;
  for (int tries = 0; tries < kTries; ++tries) {
    if (const std::unique_lock lock(state.mutex, std::try_to_lock); lock) {
      work();
      return true;
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return false;
}

void withoutCallLock(const std::function<void()>& wait) {
  CallMutex& state = callMutex();
  if (state.holder.load(std::memory_order_relaxed) != std::this_thread::get_id()) return wait();
  state.give();
  const std::unique_ptr<CallMutex, void (*)(CallMutex*)> retaken(&state, [](CallMutex* given) { given->take(); });
  wait();
}

void sleepWithoutCallLock(std::chrono::microseconds pause) {
  withoutCallLock([pause] { std::this_thread::sleep_for(pause); });
}

}  // namespace tf
