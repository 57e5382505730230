// Notices other connections' commits to a SQLite file without taking a lock, which PRAGMA data_version would.
#pragma once

#include <array>
#include <cstdint>

struct sqlite3;

namespace tf {

class SqliteCommitWatch {
 public:
  // Since the last call. In doubt, it says yes. The database must be the same each time.
  bool sawCommit(sqlite3* database);
  // Call this before any statement that could close the write-ahead log.
  void lookAgain() {
    walIndex_ = nullptr;
    headerReadAt_ = 0;
  }

 private:
  // The head of the log's shared index, which every commit rewrites, or the file's own change counter.
  using Words = std::array<std::uint32_t, 12>;
  bool readFileHeader(sqlite3* database, Words& words);

  const volatile std::uint32_t* walIndex_ = nullptr;
  Words seen_{};
  std::uint64_t headerReadAt_ = 0;
};

}  // namespace tf
