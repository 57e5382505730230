// Both layouts are part of SQLite's documented file format.
#include "core/engines/sqlite/sqlite_commit_watch.h"

#include <sqlite3.h>

#include <utility>

#include "core/base/bytes.h"
#include "core/engines/sqlite/sqlite_checkpoint.h"
#include "core/engines/sqlite/sqlite_main_file.h"
#include "core/engines/sqlite/sqlite_page_format.h"

namespace tf {
namespace {

constexpr std::uint8_t kWalWriteVersion = 2;
// Reading the header costs more than a row does, and no commit through a rollback journal is as quick as this.
constexpr std::chrono::microseconds kHeaderInterval{20};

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
    const auto now = std::chrono::steady_clock::now();
    if (now - headerReadAt_ < kHeaderInterval) return false;
    if (!readFileHeader(database, words)) return true;
    headerReadAt_ = now;
  }
  for (std::size_t i = 0; walIndex_ != nullptr && i < words.size(); ++i) words[i] = walIndex_[i];
  return std::exchange(seen_, words) != words;
}

}  // namespace tf
