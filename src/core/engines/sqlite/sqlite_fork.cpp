#include "core/engines/sqlite/sqlite_fork.h"

#include <pthread.h>
#include <sqlite3.h>
#include <sys/stat.h>

#include <cstdint>

namespace tf {
namespace {

using StatusCall = int (*)(int, struct stat*);

sqlite3_vfs* unixFiles = nullptr;
StatusCall plainStatusCall = nullptr;
std::uint64_t forksSinceFirstUse = 0;

// SQLite finds a file's record by its device and inode, and uses the device for nothing else.
int statusOnAnotherDevice(int descriptor, struct stat* status) {
  const int result = plainStatusCall(descriptor, status);
  if (result == 0) status->st_dev += forksSinceFirstUse << 48;
  return result;
}

void disownParentsFiles() {
  if (unixFiles == nullptr || forksSinceFirstUse++ > 0) return;
  plainStatusCall = reinterpret_cast<StatusCall>(unixFiles->xGetSystemCall(unixFiles, "fstat"));
  unixFiles->xSetSystemCall(unixFiles, "fstat", reinterpret_cast<sqlite3_syscall_ptr>(&statusOnAnotherDevice));
}

}  // namespace

void separateSqliteFilesAtFork() {
  [[maybe_unused]] static const int kRegistered = [] {
    unixFiles = sqlite3_vfs_find("unix");
    return ::pthread_atfork(nullptr, nullptr, disownParentsFiles);
  }();
}

}  // namespace tf
