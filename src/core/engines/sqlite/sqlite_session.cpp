// A session with a SQLite file. It has no users, and the file's own write lock is the writers' lock.
#include <pthread.h>
#include <sqlite3.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdint>

#include "core/base/text.h"
#include "core/engines/sqlite/sqlite_log.h"
#include "core/engines/sqlite/sqlite_target.h"
#include "core/engines/sqlite/sqlite_writers_queue.h"

namespace tf {
namespace {

// An application waits this long for another process's transaction.
constexpr std::chrono::milliseconds kApplicationsWait = std::chrono::minutes(10);

// While it lives, a statement that meets a busy file fails at once.
class NoBusyWait {
 public:
  explicit NoBusyWait(Connection& connection) : connection_(connection) { connection.waitWhenBusy({}); }
  NoBusyWait(const NoBusyWait&) = delete;
  NoBusyWait& operator=(const NoBusyWait&) = delete;
  ~NoBusyWait() { connection_.waitWhenBusy(kApplicationsWait); }

 private:
  Connection& connection_;
};

using StatusCall = int (*)(int, struct stat*);

sqlite3_vfs* unixFiles = nullptr;
StatusCall plainStatusCall = nullptr;
std::uint64_t forksSinceFirstUse = 0;

// SQLite finds its record of a file by device and inode, and uses the device for nothing else. So in a child, a changed
// device number hides the parent's records.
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

// SQLite keeps one record of a process's locks for each file. A child inherits the record but not the locks, so it
// would wait for a writer that is not there, or lose its changes when its parent removed a log that seemed unused.
// After this call, each child starts with no record. It must still leave the inherited connections alone.
void separateSqliteFilesAtFork() {
  [[maybe_unused]] static const int kRegistered = [] {
    unixFiles = sqlite3_vfs_find("unix");
    return ::pthread_atfork(nullptr, nullptr, disownParentsFiles);
  }();
}

std::string deviceAndInode(const struct stat& file) { return fmt::format("{}:{}", file.st_dev, file.st_ino); }

class SqliteSession final : public Session {
 public:
  SqliteSession(const Target& target, FilePath path)
      : target_(target), path_(std::move(path)), queue_(std::make_shared<WritersQueue>(path_)) {}

  std::unique_ptr<Connection> logOn(const Wrapper& wrap) override {
    separateSqliteFilesAtFork();
    // Opening and closing the file here would drop the locks that SQLite holds on it for this process's other sessions.
    struct stat file {};
    if (::stat(path_.c_str(), &file) != 0) throw inputError("cannot open {}: {}", target_.description(), systemCause());
    fileId_ = deviceAndInode(file);
    owner_ = file.st_uid;
    // SQLite falls back to reading where it may not write.
    std::unique_ptr<Connection> connection = wrap(target_.connect(Intent::Write));
    connection->waitWhenBusy(kApplicationsWait);
    // For the sake of users' own keys. Triggers see to the migration's.
    connection->execute("PRAGMA foreign_keys = ON");
    // What a statement needs to undo itself would otherwise go to a new file each time, with pages of this size.
    connection->execute("PRAGMA temp_store = MEMORY");
    return connection;
  }

  Identity identity(Connection& /*connection*/) const override { return {fileId_, ""}; }
  bool owns(Connection& /*connection*/, std::string_view /*schema*/) const override { return owner_ == ::geteuid(); }

  void takeWritersLock(Connection& connection, std::string_view /*schema*/, std::unique_ptr<Transaction>& transaction,
                       const Retry& retry) const override {
    if (transaction) return;
    const Stopwatch waiting;
    const NoBusyWait noWait(connection);
    WritersQueue::Place place(queue_);
    retry([&] {
      const bool isLastTry = waiting.elapsed() >= kApplicationsWait;
      try {
        if (place.mayTry() || isLastTry) transaction = place.begin(connection);
      } catch (const Error& error) {
        if (error.cause() != Error::Cause::Busy || isLastTry) throw;
      }
      if (!transaction) place.keep();
      return transaction != nullptr;
    });
  }

  void pauseForWritersLock(std::chrono::microseconds longest) const override { queue_->pause(longest); }

  std::unique_ptr<Transaction> lockTables(Connection& connection, std::string_view /*schema*/,
                                          const std::vector<std::string>& /*tables*/,
                                          Seconds longestWait) const override {
    connection.waitWhenBusy(std::chrono::duration_cast<std::chrono::milliseconds>(longestWait));
    try {
      return std::make_unique<Transaction>(connection, Intent::Write);
    } catch (const Error& error) {
      if (error.cause() != Error::Cause::Busy) throw;
      return nullptr;
    }
  }

  bool followPlan(Connection& connection, std::string_view schema, const std::function<bool()>& reread) override {
    if (openedPath_.empty()) openedPath_ = pathOfFile(connection);
    struct stat file {};
    if (::stat(openedPath_.c_str(), &file) == 0 ? deviceAndInode(file) != fileId_ : errno == ENOENT) return false;
    const std::string state = fmt::format("{} {} {}", file.st_size, file.st_ctim.tv_sec, file.st_ctim.tv_nsec);
    // A file that was copied over this one can have the same change counter, and SQLite would then trust its cache.
    if (state != fileState_) connection.execute("PRAGMA shrink_memory");
    if (syncsSql_.empty())
      syncsSql_ = "SELECT LOGRECNUM FROM " + target_.dialect().qualified(schema, catalogTable(CatalogTable::Sync));
    const ChangeMark mark = connection.changeMark(schema);
    if (state == fileState_ && mark == mark_) return true;
    // As a table, the pragma would be compiled again each time.
    const std::string version =
        fmt::format("{} {} {}", state, connection.integer("PRAGMA schema_version"), connection.integer(syncsSql_));
    if (version != planVersion_ && !reread()) return false;
    planVersion_ = version;
    fileState_ = state;
    mark_ = mark;
    return true;
  }

  [[nodiscard]] std::chrono::milliseconds followInterval() const override { return std::chrono::milliseconds(1); }

  bool startLog(Connection& connection) const override { return startWriteAheadLog(connection); }
  void endLog(Connection& connection) const noexcept override { endWriteAheadLog(connection); }
  void foldLog(Findings& findings) const override { requireFoldedLog(path_, findings); }

  const ExitCleanup* cleanupAtExit(void (*complain)(const std::string&)) const override {
    static constexpr ExitCleanup kCleanup{LogKeeper::finishAll, LogKeeper::abandonAll};
    LogKeeper::complainTo(complain);
    return &kCleanup;
  }

 private:
  const Target& target_;
  FilePath path_;
  std::shared_ptr<WritersQueue> queue_;
  // As they were at logOn().
  std::string fileId_;
  std::optional<uid_t> owner_;
  // Absolute, since the program may change its working folder.
  std::string openedPath_;
  // Signs of a change, from the cheapest to read to the dearest.
  std::string fileState_;
  ChangeMark mark_{};
  std::string planVersion_;
  std::string syncsSql_;
};

}  // namespace

std::unique_ptr<Session> makeSqliteSession(const Target& target, const FilePath& path) {
  return std::make_unique<SqliteSession>(target, path);
}

}  // namespace tf
