// Both layouts are part of SQLite's documented file format.
#include "core/engines/sqlite/sqlite_commit_watch.h"

#include <sqlite3.h>

#include <chrono>
#include <utility>

#include "core/base/bytes.h"
#include "core/engines/sqlite/sqlite_checkpoint.h"
#include "core/engines/sqlite/sqlite_main_file.h"
#include "core/engines/sqlite/sqlite_page_format.h"

namespace tf {
namespace {

constexpr std::uint8_t kWalWriteVersion = 2;
// Reading the header costs more than a row does, and no commit through a rollback journal is as quick as this.
constexpr std::uint64_t kMicrosecondsBetweenHeaders = 20;

// It may be out by a factor of two. The processor's counter, taken to run at 2 GHz, is far quicker to read than a
// clock.
std::uint64_t roughMicroseconds() {
#ifdef __x86_64__
  return __builtin_ia32_rdtsc() / 2048;
#else
  return std::chrono::steady_clock::now().time_since_epoch() / std::chrono::microseconds(1);
#endif
}

}  // namespace

bool SqliteCommitWatch::readFileHeader(sqlite3* database, Words& words) {
  sqlite3_file* file = mainFileOf(database);
  if (file == nullptr) return false;
  std::array<std::uint8_t, sqlite_file::kChangeCounterAt + 4> header{};
  if (file->pMethods->xRead(file, header.data(), header.size(), 0) != SQLITE_OK) return false;
  if (header[sqlite_file::kWriteVersionAt] != kWalWriteVersion) {
    words[0] = load32(header, sqlite_file::kChangeCounterAt);
    return true;
  }
  walIndex_ = walIndexOf(database);
  return walIndex_ != nullptr;
}

bool SqliteCommitWatch::sawCommit(sqlite3* database) {
  Words words{};
  if (walIndex_ == nullptr) {
    const std::uint64_t now = roughMicroseconds();
    if (now - headerReadAt_ < kMicrosecondsBetweenHeaders) return false;
    if (!readFileHeader(database, words)) return true;
    headerReadAt_ = now;
  }
  for (std::size_t i = 0; walIndex_ != nullptr && i < words.size(); ++i) words[i] = walIndex_[i];
  return std::exchange(seen_, words) != words;
}

}  // namespace tf
