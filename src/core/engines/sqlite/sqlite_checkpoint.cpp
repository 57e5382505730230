#include "core/engines/sqlite/sqlite_checkpoint.h"

#include <sqlite3.h>

#include <filesystem>
#include <memory>
#include <thread>

#include "core/engines/sqlite/sqlite_main_file.h"

namespace tf {
namespace {

// Words of the shared index, whose layout is part of SQLite's documented file format.
constexpr std::size_t kLastCommittedFrameAt = 4;
constexpr std::size_t kFramesCopiedAt = 24;
constexpr int kWalIndexRegionBytes = 32768;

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

Checkpoint stoppedBy(int status, int systemError) {
  if (status == SQLITE_BUSY) return {Checkpoint::Outcome::WriterAtWork};
  const bool hasCause = status == SQLITE_IOERR && systemError != 0;
  return {Checkpoint::Outcome::Failed,
          hasCause ? std::generic_category().message(systemError) : sqlite3_errstr(status)};
}

// A second connection holds the writer's lock meanwhile. A FULL checkpoint would not do, since it goes on without that
// lock when it cannot have it.
Checkpoint checkpointOnce(sqlite3* database) {
  int hasMoved = 0;
  sqlite3_file_control(database, "main", SQLITE_FCNTL_HAS_MOVED, &hasMoved);
  if (hasMoved != 0) return {Checkpoint::Outcome::Failed, "the file was moved or removed while it was open"};
  sqlite3* opened = nullptr;
  int status = sqlite3_open_v2(sqlite3_db_filename(database, "main"), &opened, SQLITE_OPEN_READWRITE, nullptr);
  const std::unique_ptr<sqlite3, int (*)(sqlite3*)> guard(opened, sqlite3_close);
  if (status == SQLITE_OK) status = sqlite3_db_config(opened, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
  if (status == SQLITE_OK) status = sqlite3_exec(opened, "BEGIN IMMEDIATE", nullptr, nullptr, nullptr);
  if (status != SQLITE_OK) return stoppedBy(status, sqlite3_system_errno(opened));
  int frames = 0;
  int copied = 0;
  status = sqlite3_wal_checkpoint_v2(database, "main", SQLITE_CHECKPOINT_PASSIVE, &frames, &copied);
  if (status != SQLITE_OK) return stoppedBy(status, sqlite3_system_errno(database));
  return {copied == frames ? Checkpoint::Outcome::Complete : Checkpoint::Outcome::ReaderInTheWay, "", frames};
}

}  // namespace

Checkpoint checkpoint(sqlite3* database, Seconds patience) {
  using Outcome = Checkpoint::Outcome;
  const Stopwatch waiting;
  const Checkpoint first = checkpointOnce(database);
  Checkpoint last = first;
  while (last.outcome != Outcome::Complete && last.outcome != Outcome::Failed && waiting.elapsed() < patience) {
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
    last = checkpointOnce(database);
  }
  if (last.outcome == Outcome::ReaderInTheWay && last.framesInLog != first.framesInLog)
    last.outcome = Outcome::WriterAtWork;
  return last;
}

void checkpointAfterLargeCommits(sqlite3* database) {
  const auto afterCommit = [](void* /*context*/, sqlite3* committed, const char* /*schema*/, int frames) noexcept {
    constexpr int kFramesWorthCopying = 1000;
    try {
      if (frames >= kFramesWorthCopying) checkpointOnce(committed);
    } catch (const std::bad_alloc&) {
      // The commit is safe in the log, and the next one tries again.
    }
    return SQLITE_OK;
  };
  sqlite3_wal_hook(database, afterCommit, nullptr);
}

bool hasUnfoldedCommits(sqlite3* database) {
  std::error_code absent;
  if (std::filesystem::is_empty(sqlite3_filename_wal(sqlite3_db_filename(database, "main")), absent) || absent)
    return false;
  const volatile std::uint32_t* index = walIndexOf(database);
  return index == nullptr || index[kFramesCopiedAt] < index[kLastCommittedFrameAt];
}

const volatile std::uint32_t* walIndexOf(sqlite3* database) {
  sqlite3_file* file = mainFileOf(database);
  volatile void* region = nullptr;
  if (file == nullptr || !hasOpenedLog(database) || file->pMethods->iVersion < 2 ||
      file->pMethods->xShmMap(file, 0, kWalIndexRegionBytes, 0, &region) != SQLITE_OK) {
    return nullptr;
  }
  return static_cast<const volatile std::uint32_t*>(region);
}

}  // namespace tf
