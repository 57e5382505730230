#include "core/base/parallel.h"

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

namespace tf {

Jobs defaultJobs() { return Jobs{std::clamp(std::thread::hardware_concurrency(), 1U, 8U)}; }

void runInParallel(Jobs jobs, std::size_t tasks, const std::function<void(std::size_t, std::size_t)>& work) {
  std::atomic<std::size_t> nextTask = 0;
  std::atomic<bool> failed = false;
  std::exception_ptr firstFailure;
  const auto takeTasks = [&](std::size_t worker) {
    try {
      for (std::size_t task = nextTask++; task < tasks && !failed; task = nextTask++) work(task, worker);
    } catch (...) {
      if (!failed.exchange(true)) firstFailure = std::current_exception();
    }
  };
  {
    std::vector<std::jthread> threads;
    for (std::size_t worker = 1; worker < std::min<std::size_t>(raw(jobs), tasks); ++worker) {
      threads.emplace_back(takeTasks, worker);
    }
    takeTasks(0);
  }
  if (firstFailure) std::rethrow_exception(firstFailure);
}

void runInOrder(Jobs jobs, std::size_t tasks, const std::function<void(std::size_t, std::size_t)>& prepare,
                const std::function<void(std::size_t, std::size_t)>& finish) {
  constexpr std::size_t kAbandoned = SIZE_MAX;
  std::mutex mutex;
  std::condition_variable changed;
  std::size_t turn = 0;
  const auto passTo = [&](std::size_t next) {
    const std::lock_guard lock(mutex);
    turn = std::max(turn, next);
    changed.notify_all();
  };
  runInParallel(jobs, tasks, [&](std::size_t task, std::size_t worker) {
    try {
      prepare(task, worker);
      {
        std::unique_lock lock(mutex);
        changed.wait(lock, [&] { return turn >= task; });
        if (turn == kAbandoned) return;
      }
      finish(task, worker);
      passTo(task + 1);
    } catch (...) {
      passTo(kAbandoned);
      throw;
    }
  });
}

}  // namespace tf
