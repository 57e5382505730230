#include "core/engines/sqlite/sqlite_write_behind.h"

#include <sqlite3.h>
#include <sys/stat.h>
#include <unistd.h>

#include <condition_variable>
#include <functional>

#include "core/engines/sqlite/sqlite_main_file.h"

namespace tf {
namespace {

void repeatUntil(const std::stop_token& stop, const std::function<void()>& step) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any stopping;
  while (!stopping.wait_for(lock, stop, std::chrono::milliseconds(5), [&] { return stop.stop_requested(); })) step();
}

}  // namespace

std::jthread writeBehindLog(int log) {
  return std::jthread([log](const std::stop_token& stop) {
    constexpr off_t kWorthSending = off_t{4} << 20;
    off_t sent = 0;
    repeatUntil(stop, [&] {
      struct stat status {};
      if (::fstat(log, &status) != 0 || status.st_size < sent + kWorthSending) return;
      ::fdatasync(log);
      sent = status.st_size;
    });
  });
}

std::jthread writeBehindDatabase(const std::string& path) {
  return std::jthread([path](const std::stop_token& stop) {
    sqlite3* database = nullptr;
    const bool isOpen = sqlite3_open_v2(path.c_str(), &database, SQLITE_OPEN_READONLY, nullptr) == SQLITE_OK;
    if (sqlite3_file* file = isOpen ? mainFileOf(database) : nullptr)
      repeatUntil(stop, [file] { file->pMethods->xSync(file, SQLITE_SYNC_NORMAL); });
    sqlite3_close(database);
  });
}

}  // namespace tf
