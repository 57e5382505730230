#include "core/engines/sqlite/sqlite_log.h"

#include <pthread.h>
#include <sqlite3.h>

#include <atomic>
#include <mutex>
#include <set>

#include "core/engines/sqlite/sqlite_checkpoint.h"
#include "core/engines/sqlite/sqlite_connection.h"
#include "core/engines/sqlite/sqlite_lock_table.h"

namespace tf {
namespace {

constexpr std::string_view kUnfoldedLogCode = "log-not-folded";
// Enough for a reader of a few rows to finish.
constexpr Seconds kClosingPatience{0.25};
constexpr Seconds kProgramsPatience{1};

struct OpenLogs {
  std::mutex mutex;
  std::set<SqliteConnection*> writers;
  // The files that this process put in write-ahead mode.
  std::set<std::string> started;
};

// Never destroyed, since it serves while the process exits. A forked child must leave its parent's connections alone.
OpenLogs& openLogs() {
  static OpenLogs* logs = [] {
    ::pthread_atfork(nullptr, nullptr, [] { new (&openLogs()) OpenLogs; });
    return new OpenLogs;
  }();
  return *logs;
}

std::atomic<void (*)(const std::string&)> logComplaint = nullptr;

std::string unfoldedLog(const std::string& path, std::string_view cause) {
  return fmt::format(
      "{0}-wal holds committed changes that the file itself may lack: {1}. Do not copy or move the one without the "
      "other; "
      "sqlite3 {0} 'PRAGMA wal_checkpoint' folds the log in",
      path, cause);
}

std::string causeOf(const Checkpoint& last) {
  if (last.outcome == Checkpoint::Outcome::Failed) return last.failure;
  return last.outcome == Checkpoint::Outcome::ReaderInTheWay ? "another program is still reading the file as it was"
                                                             : "another program is writing";
}

bool hasChangesInLog(SqliteConnection& connection) {
  return sqlite3_total_changes(connection.handle()) != 0 && hasUnfoldedCommits(connection.handle());
}

// A writer that is still at work has the last checkpoint to make.
void foldAtClose(SqliteConnection& connection) {
  if (!hasChangesInLog(connection)) return;
  const Checkpoint last = checkpoint(connection.handle(), kClosingPatience);
  if (last.outcome == Checkpoint::Outcome::Complete || last.outcome == Checkpoint::Outcome::WriterAtWork) return;
  if (const auto complain = logComplaint.load()) complain(unfoldedLog(connection.path(), causeOf(last)));
}

void rollBack(sqlite3* database) {
  for (sqlite3_stmt* each = nullptr; (each = sqlite3_next_stmt(database, each)) != nullptr;) sqlite3_reset(each);
  if (sqlite3_get_autocommit(database) == 0) sqlite3_exec(database, "ROLLBACK", nullptr, nullptr, nullptr);
}

// A log that stayed would be applied to a backup that is restored under the file's name. Leaving the mode removes it.
void removeLog(SqliteConnection& connection, bool keepsMode) {
  if (!isLogging(connection) || (keepsMode && sqlite3_total_changes(connection.handle()) == 0)) return;
  connection.executeAll({"PRAGMA busy_timeout = 0", "PRAGMA journal_mode = DELETE"});
  if (keepsMode) connection.executeAll({"PRAGMA busy_timeout = 1000", "PRAGMA journal_mode = WAL"});
}

template <class Step>
void ifPossible(Step step) noexcept {
  try {
    step();
  } catch (const std::exception&) {
    // Another connection has the file, or it cannot be written. What is committed is safe in the log.
  }
}

}  // namespace

bool isLogging(Connection& connection) { return connection.texts("PRAGMA journal_mode").at(0) == "wal"; }

std::string pathOfFile(Connection& connection) {
  return connection.texts("SELECT file FROM pragma_database_list WHERE name = 'main'").at(0);
}

bool startWriteAheadLog(Connection& connection) {
  try {
    const std::string path = pathOfFile(connection);
    if (isLogging(connection) || connection.texts("PRAGMA journal_mode = WAL").at(0) != "wal") return false;
    const std::scoped_lock lock(openLogs().mutex);
    openLogs().started.insert(path);
    return true;
  } catch (const Error&) {
    // The file is busy or read-only. A change is as safe with the rollback journal, or says why it fails.
    return false;
  }
}

void endWriteAheadLog(Connection& connection) noexcept {
  ifPossible([&] {
    const std::string path = pathOfFile(connection);
    connection.executeAll({"PRAGMA busy_timeout = 0", "PRAGMA journal_mode = DELETE"});
    const std::scoped_lock lock(openLogs().mutex);
    openLogs().started.erase(path);
  });
}

void foldLogIfFree(SqliteConnection& connection) noexcept {
  ifPossible([&] {
    if (hasUnfoldedCommits(connection.handle())) checkpoint(connection.handle(), Seconds(0));
  });
}

void requireFoldedLog(const FilePath& path, Findings& findings) {
  SqliteConnection connection(path, path.string(), Intent::Write);
  if (!hasUnfoldedCommits(connection.handle())) return;
  const Checkpoint last = checkpoint(connection.handle(), kProgramsPatience);
  if (last.outcome == Checkpoint::Outcome::Complete) return;
  const std::string message = unfoldedLog(connection.path(), causeOf(last));
  if (last.outcome == Checkpoint::Outcome::Failed) throw outputError("{}", message);
  findings.add({{kUnfoldedLogCode, Severity::Warning}, {}, message});
}

void reportUnfoldedLog(SqliteConnection& connection, Findings& findings) {
  if (!hasUnfoldedCommits(connection.handle())) return;
  bool isInUse = false;
  ifPossible([&] { isInUse = !programsUsing(connection.path()).empty(); });
  findings.add({{kUnfoldedLogCode, isInUse ? Severity::Note : Severity::Warning},
                {},
                unfoldedLog(connection.path(), isInUse ? "programs have it open through libot"
                                                       : "their writer was stopped, or has not finished")});
}

LogKeeper::LogKeeper(SqliteConnection& connection) : connection_(connection) {
  checkpointAfterLargeCommits(connection.handle());
  const std::scoped_lock lock(openLogs().mutex);
  openLogs().writers.insert(&connection);
}

LogKeeper::~LogKeeper() {
  {
    const std::scoped_lock lock(openLogs().mutex);
    if (openLogs().writers.erase(&connection_) == 0) return;
  }
  rollBack(connection_.handle());
  ifPossible([&] { foldAtClose(connection_); });
}

void LogKeeper::complainTo(void (*complain)(const std::string&)) { logComplaint = complain; }

void LogKeeper::finishAll() noexcept {
  OpenLogs& logs = openLogs();
  const std::scoped_lock lock(logs.mutex);
  for (SqliteConnection* connection : logs.writers) rollBack(connection->handle());
  for (SqliteConnection* connection : logs.writers) {
    ifPossible([&] { foldAtClose(*connection); });
    ifPossible([&] { removeLog(*connection, !logs.started.contains(connection->path())); });
    // A thread that lives on must not commit the rest of a transaction that was rolled back.
    ifPossible([&] { connection->execute("PRAGMA query_only = ON"); });
  }
  logs.writers.clear();
}

void LogKeeper::abandonAll() noexcept {
  const std::unique_lock lock(openLogs().mutex, std::try_to_lock);
  const auto complain = logComplaint.load();
  if (!lock || complain == nullptr) return;
  for (const SqliteConnection* connection : openLogs().writers) {
    ifPossible([&] {
      if (!std::filesystem::is_empty(connection->path() + "-wal"))
        complain(unfoldedLog(connection->path(), "the program ended in the middle of a call"));
    });
  }
}

}  // namespace tf
