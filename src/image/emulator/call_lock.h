// A process's threads make their calls one at a time, except that one which waits for another open lets the others
// pass.
#pragma once

#include <chrono>

namespace tf {

// Holds the turn while it lives. A forked child finds it free.
class ProcessTurn {
 public:
  ProcessTurn() noexcept;
  ProcessTurn(const ProcessTurn&) = delete;
  ProcessTurn& operator=(const ProcessTurn&) = delete;
  ~ProcessTurn();
};

// For the end of the process. False if this thread is within a call, or another's call lasts for a second.
bool runInTurnIfFree(void (*work)() noexcept);

// Sleeps, and meanwhile gives up the turn if this thread has it.
void sleepOutsideTurn(std::chrono::microseconds pause);

}  // namespace tf
