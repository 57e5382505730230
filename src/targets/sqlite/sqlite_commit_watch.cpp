// Both layouts are part of SQLite's documented file format.
#include "targets/sqlite/sqlite_commit_watch.h"

#include <sqlite3.h>

#include <utility>

#include "base/bytes.h"
#include "targets/sqlite/sqlite_main_file.h"
#include "targets/sqlite/sqlite_page_format.h"

namespace tf {
namespace {

constexpr std::size_t kWriteVersionOffset = 18;
constexpr std::uint8_t kWalWriteVersion = 2;
constexpr int kWalIndexRegionBytes = 32768;
// Reading the header costs more than a row does, and no commit through a rollback journal is as quick as this.
constexpr std::chrono::microseconds kHeaderInterval{20};

// Only a read makes the connection open the log, and from then on nobody else can leave that mode.
bool hasOpenedLog(sqlite3* database) {
  bool logged = false;
  const auto note = [](void* flag, int /*columns*/, char** values, char** /*names*/) {
    *static_cast<bool*>(flag) = values[0] != nullptr && std::string_view(values[0]) == "wal";
    return 0;
  };
  return sqlite3_exec(database, "PRAGMA schema_version; PRAGMA journal_mode", note, &logged, nullptr) == SQLITE_OK &&
         logged;
}

}  // namespace

bool SqliteCommitWatch::readFileHeader(sqlite3* database, Words& words) {
  sqlite3_file* file = mainFileOf(database);
  if (file == nullptr) return false;
  std::array<std::uint8_t, sqlite_file::kChangeCounterAt + 4> header{};
  if (file->pMethods->xRead(file, header.data(), header.size(), 0) != SQLITE_OK) return false;
  if (header[kWriteVersionOffset] != kWalWriteVersion) {
    words[0] = load32(header, sqlite_file::kChangeCounterAt);
    return true;
  }
  volatile void* region = nullptr;
  if (!hasOpenedLog(database) || file->pMethods->iVersion < 2 ||
      file->pMethods->xShmMap(file, 0, kWalIndexRegionBytes, 0, &region) != SQLITE_OK) {
    return false;
  }
  walIndex_ = static_cast<const volatile std::uint32_t*>(region);
  return walIndex_ != nullptr;
}

bool SqliteCommitWatch::sawCommit(sqlite3* database) {
  Words words{};
  if (walIndex_ == nullptr) {
    const auto now = std::chrono::steady_clock::now();
    if (now - headerReadAt_ < kHeaderInterval) return false;
    if (!readFileHeader(database, words)) return true;
    headerReadAt_ = now;
  }
  for (std::size_t i = 0; walIndex_ != nullptr && i < words.size(); ++i) words[i] = walIndex_[i];
  return std::exchange(seen_, words) != words;
}

}  // namespace tf
