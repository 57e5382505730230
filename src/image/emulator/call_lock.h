// A process's threads make their calls one at a time, except that one which waits for another open lets the others
// pass.
#pragma once

#include <chrono>
#include <functional>

namespace tf {

// Holds the process's one mutex for calls while it lives. A forked child finds that free.
class CallLock {
 public:
  CallLock() noexcept;
  CallLock(const CallLock&) = delete;
  CallLock& operator=(const CallLock&) = delete;
  ~CallLock();
};

// For the end of the process. False if this thread is within a call, or another's call lasts for a second.
bool runUnderCallLockIfFree(void (*work)() noexcept);

// Meanwhile these release the mutex, if this thread holds it.
void withoutCallLock(const std::function<void()>& wait);
void sleepWithoutCallLock(std::chrono::microseconds pause);

}  // namespace tf
