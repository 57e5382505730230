#include "base/parallel.h"

#include <algorithm>
#include <atomic>
#include <exception>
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

}  // namespace tf
