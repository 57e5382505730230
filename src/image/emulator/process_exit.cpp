#include "image/emulator/process_exit.h"

#include <atomic>
#include <cstdio>

#include "core/engines/sqlite/sqlite_log.h"
#include "image/emulator/call_lock.h"

namespace tf {
namespace {

std::atomic<bool> hasOpenedFile = false;

// This runs after the program's own exit handlers, which may still make calls.
[[gnu::destructor]] void finishWithFiles() {
  if (hasOpenedFile && !runInTurnIfFree(LogKeeper::finishAll)) LogKeeper::abandonAll();
}

}  // namespace

void foldLogsAtExit() {
  LogKeeper::complainTo([](const std::string& message) { std::fprintf(stderr, "libot: %s\n", message.c_str()); });
  hasOpenedFile = true;
}

}  // namespace tf
