// A connection to PostgreSQL, which loads by binary COPY and streams by cursor.
#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <chrono>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/engines/postgresql/pg_rows.h"
#include "core/engines/postgresql/pg_target.h"
#include "core/target/sql_text.h"

namespace tf {
namespace {

// Notices commits: at once by libot's notifications, and plain SQL's by the server's snapshot. It borrows the client.
class PgCommitWatch {
 public:
  explicit PgCommitWatch(PgClient& client) : client_(client) {}
  ChangeMark mark(std::string_view schema);
  void stop() { isWanted_ = false; }
  // Every commit that notifies wakes every listener, so one that has been stopped must not go on listening.
  void unlistenIfStopped();
  // The server sends what is pending with any answer outside a transaction.
  void noteAnswer() {
    if (listening_ == Listening::Yes && !client_.inTransaction()) polledAt_ = Clock::now();
  }

 private:
  using Clock = std::chrono::steady_clock;
  enum class Listening : std::uint8_t { NotYet, Yes, Refused };

  void listen();
  void catchUp();
  void compareSnapshots();

  PgClient& client_;
  Listening listening_ = Listening::NotYet;
  // Another thread may stop the watch while this connection waits for the server.
  std::atomic<bool> isWanted_ = false;
  std::vector<std::string> schemas_;
  // It differs whenever any transaction on the server has ended after writing.
  std::string snapshot_;
  std::uint64_t otherChanges_ = 0;
  std::uint64_t heard_ = 0;
  Clock::time_point polledAt_;
  Clock::time_point comparedAt_;
};

// About as long as a notification takes to arrive.
constexpr std::chrono::microseconds kPollInterval{50};
// A caller that has been away this long may have been told of a commit whose notification is still on its way.
constexpr std::chrono::milliseconds kCallersPause{2};
constexpr std::chrono::milliseconds kSnapshotInterval{100};

ChangeMark PgCommitWatch::mark(std::string_view schema) {
  if (std::find(schemas_.begin(), schemas_.end(), schema) == schemas_.end()) {
    client_.heed(schemas_.emplace_back(schema));
    ++otherChanges_;
  }
  isWanted_.store(true, std::memory_order_relaxed);
  if (listening_ == Listening::NotYet && !client_.inTransaction()) listen();
  // If a change is known already, the mark will differ, and the server need not be asked for more.
  if (client_.changesHeardOf() == heard_) catchUp();
  heard_ = client_.changesHeardOf();
  return ChangeMark{heard_ + otherChanges_};
}

void PgCommitWatch::listen() {
  ++otherChanges_;
  try {
    client_.run("LISTEN turboferry");
    listening_ = Listening::Yes;
  } catch (const Error&) {
    // A standby has no notifications.
    listening_ = Listening::Refused;
  }
  compareSnapshots();
}

void PgCommitWatch::unlistenIfStopped() {
  if (listening_ != Listening::Yes || isWanted_ || client_.inTransaction()) return;
  listening_ = Listening::NotYet;
  client_.run("UNLISTEN turboferry");
}

void PgCommitWatch::catchUp() {
  const Clock::time_point now = Clock::now();
  // The server holds notifications back until a transaction ends.
  if (listening_ != Listening::Yes || client_.inTransaction() || now - comparedAt_ > kSnapshotInterval) {
    compareSnapshots();
  } else if (now - polledAt_ > kCallersPause) {
    // The server sends what is pending ahead of its answer.
    client_.runRecurring("SELECT 1", {});
    polledAt_ = Clock::now();
  } else if (now - polledAt_ > kPollInterval) {
    client_.poll();
    polledAt_ = now;
  }
}

void PgCommitWatch::compareSnapshots() {
  const auto rows = readResult(client_.runRecurring("SELECT CAST(pg_catalog.txid_current_snapshot() AS text)", {}));
  if (rows->next() && rows->row()[0].text() != snapshot_) {
    snapshot_ = rows->row()[0].text();
    ++otherChanges_;
  }
  polledAt_ = comparedAt_ = Clock::now();
}

class PgConnection final : public Connection {
 public:
  PgConnection(const Secret& url, const std::string& description) : client_(url, description) {}

  std::unique_ptr<RowReader> query(const std::string& sql, Row parameters) override {
    if (!cursors_.empty() && !isWorthPreparing(sql)) closeSpentCursors(sql);
    commits_.unlistenIfStopped();
    PgClient::Result result = client_.runRecurring(sql, parameters);
    commits_.noteAnswer();
    return readResult(std::move(result));
  }

  [[nodiscard]] bool pipelines() const override { return true; }

  [[nodiscard]] bool inTransaction() const override { return client_.inTransaction(); }
  StatementWatcher* watchStatements(StatementWatcher* watcher) override { return client_.watchStatements(watcher); }

  Results pipeline(std::span<const Command> commands) override {
    commits_.unlistenIfStopped();
    Results results;
    for (PgClient::Result& result : client_.runPipeline(commands)) results.push_back(readResult(std::move(result)));
    commits_.noteAnswer();
    return results;
  }

  std::unique_ptr<ScanPages> pages(OrderedScan scan, std::int64_t from) override {
    return readPagesAhead(client_, std::move(scan), from);
  }

  std::unique_ptr<RowReader> stream(const std::string& sql, Row parameters) override {
    const auto cursor = std::make_shared<const std::string>(fmt::format("ot_cursor_{}", ++everDeclared_));
    client_.run(fmt::format("DECLARE {} NO SCROLL CURSOR FOR {}", *cursor, sql), parameters);
    cursors_.push_back(cursor);
    return readCursor(client_, cursor);
  }

  std::unique_ptr<RowWriter> bulkLoad(const std::string& qualifiedName, const Table& table, TableAge age) override {
    return makeCopyWriter(client_, qualifiedName, table, age);
  }

  void begin(Intent intent) override {
    commits_.unlistenIfStopped();
    client_.run(intent == Intent::Read ? "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
                                       : "BEGIN ISOLATION LEVEL READ COMMITTED");
  }

  bool hasTable(std::string_view schema, std::string_view name) override {
    return integer("SELECT count(*) FROM pg_catalog.pg_tables WHERE schemaname = $1 AND tablename = $2",
                   textRow(lowerCase(schema), lowerCase(name))) > 0;
  }

  bool hasIndex(std::string_view schema, std::string_view name) override {
    return integer("SELECT count(*) FROM pg_catalog.pg_indexes WHERE schemaname = $1 AND indexname = $2",
                   textRow(lowerCase(schema), lowerCase(name))) > 0;
  }

  ChangeMark changeMark(std::string_view schema) override { return commits_.mark(schema); }

  void stopWatching(Haste haste) override {
    commits_.stop();
    if (haste == Haste::AtOnce) commits_.unlistenIfStopped();
  }

  // A bitmap scan reads a key's every row before it gives the first. Where one key has most of the rows, the server
  // would also plan each call anew, or read the whole table for any key, or start workers to do so.
  void favourIndexOrder() override {
    execute(
        "SELECT set_config('enable_bitmapscan', 'off', false), set_config('enable_seqscan', 'off', false), "
        "set_config('plan_cache_mode', 'force_generic_plan', false), "
        "set_config('max_parallel_workers_per_gather', '0', false)");
  }

 private:
  // A table cannot be altered or dropped under a cursor. A reader's destructor cannot close it, since that might end a
  // COPY whose failure would go unseen.
  void closeSpentCursors(std::string_view nextStatement) {
    if (nextStatement == "COMMIT" || nextStatement == "ROLLBACK") cursors_.clear();
    if (nextStatement.starts_with("ROLLBACK")) return;
    std::vector<std::string> spent;
    for (const auto& cursor : cursors_) {
      if (cursor.use_count() == 1) spent.push_back(*cursor);
    }
    if (spent.empty()) return;
    std::erase_if(cursors_, [](const auto& cursor) { return cursor.use_count() == 1; });
    for (const std::string& name :
         texts("SELECT name FROM pg_catalog.pg_cursors WHERE name = ANY (string_to_array($1, ' '))",
               textRow(join(spent, " "))))
      client_.run("CLOSE " + name);
  }

  PgClient client_;
  PgCommitWatch commits_{client_};
  std::vector<std::shared_ptr<const std::string>> cursors_;
  unsigned everDeclared_ = 0;
};

void prepareToWrite(Connection& connection) {
  try {
    // Without it a killed program's locks would last as long as its statement.
    connection.execute("SET client_connection_check_interval = 200");
  } catch (const Error&) {
    // Servers before version 14, and those on Windows, do without.
  }
  // As a replica it would fire no triggers and check no foreign keys. Without the right, this fails by name.
  connection.execute(
      "SELECT set_config('session_replication_role', 'origin', false) "
      "WHERE current_setting('session_replication_role') = 'replica'");
}

}  // namespace

std::unique_ptr<Connection> connectToPostgresql(const Secret& url, const std::string& description, Intent intent) {
  auto connection = std::make_unique<PgConnection>(url, description);
  if (intent == Intent::Write) prepareToWrite(*connection);
  return connection;
}

}  // namespace tf
