#include "image/emulator/call_lock.h"

#include <pthread.h>

#include <atomic>
#include <mutex>
#include <thread>

namespace tf {
namespace {

struct TurnState {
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

TurnState& turnState() {
  static TurnState state;
  [[maybe_unused]] static const int kRegistered = pthread_atfork(nullptr, nullptr, [] { new (&state) TurnState; });
  return state;
}

}  // namespace

ProcessTurn::ProcessTurn() noexcept { turnState().take(); }
ProcessTurn::~ProcessTurn() { turnState().give(); }

bool runInTurnIfFree(void (*work)() noexcept) {
  constexpr int kTries = 1000;
  TurnState& state = turnState();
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

void sleepOutsideTurn(std::chrono::microseconds pause) {
  TurnState& state = turnState();
  const bool hasTurn = state.holder.load(std::memory_order_relaxed) == std::this_thread::get_id();
  if (hasTurn) state.give();
  std::this_thread::sleep_for(pause);
  if (hasTurn) state.take();
}

}  // namespace tf
