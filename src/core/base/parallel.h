// Runs numbered tasks on a few threads.
#pragma once

#include <cstddef>
#include <functional>

#include "core/base/numbers.h"

namespace tf {

enum class Jobs : unsigned {};
inline constexpr Jobs kMaxJobs{64};

// One for each processor, but few enough to leave a database server its connections.
Jobs defaultJobs();

// Calls work(task, worker) for each task below `tasks`, starting them in order; `worker` is below `jobs`.
// After a failure no task starts, and the earliest failure is thrown once the running ones have ended.
void runInParallel(Jobs jobs, std::size_t tasks, const std::function<void(std::size_t, std::size_t)>& work);

// The same, and after each prepare(task, worker) calls finish(task, worker) on that thread: alone, and in the tasks'
// order.
void runInOrder(Jobs jobs, std::size_t tasks, const std::function<void(std::size_t, std::size_t)>& prepare,
                const std::function<void(std::size_t, std::size_t)>& finish);

}  // namespace tf
