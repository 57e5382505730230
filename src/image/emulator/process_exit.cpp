#include "image/emulator/process_exit.h"

#include <atomic>
#include <cstdio>

#include "image/emulator/call_lock.h"

namespace tf {
namespace {

// There is room for one, since only one engine keeps its data in the program's own process.
std::atomic<const ExitCleanup*> exitCleanup = nullptr;

// This runs after the program's own exit handlers, which may still make calls.
[[gnu::destructor]] void runExitCleanup() {
  const ExitCleanup* cleanup = exitCleanup;
  if (cleanup != nullptr && !runUnderCallLockIfFree(cleanup->finish)) cleanup->abandon();
}

}  // namespace

void cleanUpAtExit(const Session& session) {
  const auto complain = [](const std::string& message) { std::fprintf(stderr, "libot: %s\n", message.c_str()); };
  if (const ExitCleanup* cleanup = session.cleanupAtExit(complain)) exitCleanup = cleanup;
}

}  // namespace tf
