#include "core/engines/sqlite/sqlite_connection.h"

#include <sqlite3.h>

#include <algorithm>
#include <system_error>

#include "core/base/error.h"
#include "core/base/output_file.h"
#include "core/engines/sqlite/sqlite_obstacles.h"
#include "core/target/sql_text.h"

namespace tf {
namespace {

class SqliteReader final : public RowReader {
 public:
  SqliteReader(SqliteConnection& connection, std::shared_ptr<sqlite3_stmt> statement)
      : connection_(connection), statement_(std::move(statement)) {}
  SqliteReader(const SqliteReader&) = delete;
  SqliteReader& operator=(const SqliteReader&) = delete;
  // This gives up the statement's lock on the file.
  ~SqliteReader() override {
    sqlite3_reset(statement_.get());
    sqlite3_clear_bindings(statement_.get());
  }

  bool next() override {
    // Stepping a finished statement would run it again.
    if (ended_ || !connection_.step(statement_.get())) {
      ended_ = true;
      return false;
    }
    if (row_.empty()) row_.resize(sqlite3_column_count(statement_.get()));
    for (std::size_t i = 0; i < row_.size(); ++i) {
      row_[i] = cellOfSqliteValue(sqlite3_column_value(statement_.get(), static_cast<int>(i)));
    }
    return true;
  }

  [[nodiscard]] Row row() const override { return row_; }

 private:
  SqliteConnection& connection_;
  std::shared_ptr<sqlite3_stmt> statement_;
  std::vector<Cell> row_;
  bool ended_ = false;
};

// SQLite tells a mere reader of an "attempt to write a readonly database" in both of these cases.
std::string causeOfFailure(sqlite3* database, const std::string& path) {
  switch (sqlite3_extended_errcode(database)) {
    case SQLITE_READONLY_ROLLBACK:
      return fmt::format(
          "a program was stopped in mid-write and left {}-journal; keep it, and let a user who may write "
          "the file open it once",
          path);
    case SQLITE_READONLY_DIRECTORY:
      return fmt::format("{}: SQLite may not create its journal or log in the folder", sqlite3_errmsg(database));
    default: return sqlite3_errmsg(database);
  }
}

// Every change has some of these, and none of them can open or close the write-ahead log.
bool controlsTransaction(std::string_view sql) {
  const std::string_view verb = sql.substr(0, sql.find(' '));
  return verb == "BEGIN" || verb == "COMMIT" || verb == "SAVEPOINT" || verb == "RELEASE" || verb == "ROLLBACK";
}

}  // namespace

void SqliteConnection::Finalizer::operator()(sqlite3_stmt* statement) const { sqlite3_finalize(statement); }
void SqliteConnection::Closer::operator()(sqlite3* database) const { sqlite3_close_v2(database); }

SqliteConnection::SqliteConnection(const FilePath& path, std::string description, Intent intent)
    : description_(std::move(description)), path_(resolvedPath(path)) {
  if (const std::optional<Obstacle> old = obstacleInSqliteVersion(sqlite3_libversion_number()))
    throw outputError("{}: {}; {}", description_, old->problem, old->remedy);
  constexpr int kBusyMilliseconds = 10'000;
  const int mode = intent == Intent::Read ? SQLITE_OPEN_READONLY : SQLITE_OPEN_READWRITE;
  sqlite3* database = nullptr;
  // An absolute path cannot be taken for ":memory:" or a file: URI.
  const int status = sqlite3_open_v2(path_.c_str(), &database, mode | SQLITE_OPEN_NOMUTEX, nullptr);
  database_.reset(database);
  if (status != SQLITE_OK || visitor_.attachTo(database) != SQLITE_OK) fail();
  sqlite3_busy_timeout(database, kBusyMilliseconds);
  // A user's trigger may have text in double quotes. Our own SQL quotes only names that it has read from the schema.
  sqlite3_db_config(database, SQLITE_DBCONFIG_DQS_DML, 1, nullptr);
  if (intent == Intent::Write) logKeeper_.emplace(*this);
}

SqliteConnection::SqliteConnection(InMemory /*tag*/) : description_("a database in memory") {
  sqlite3* database = nullptr;
  const int status = sqlite3_open(":memory:", &database);
  database_.reset(database);
  if (status != SQLITE_OK || visitor_.attachTo(database) != SQLITE_OK) fail();
}

void SqliteConnection::fail() const {
  const int code = sqlite3_errcode(database_.get());
  const int systemError = code == SQLITE_IOERR || code == SQLITE_CANTOPEN ? sqlite3_system_errno(database_.get()) : 0;
  const std::string message =
      fmt::format("{}: {}{}", description_, causeOfFailure(database_.get(), path_),
                  systemError != 0 ? fmt::format(" ({})", std::generic_category().message(systemError)) : "");
  if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB) throw SqliteDamage(message);
  if (code == SQLITE_BUSY) throw Error(Error::Cause::Busy, message);
  const bool isRefused = code == SQLITE_CONSTRAINT || code == SQLITE_TOOBIG || code == SQLITE_MISMATCH;
  throw Error(isRefused ? Error::Cause::DataRefused : Error::Cause::Other, message);
}

SqliteConnection::Statement SqliteConnection::prepare(const std::string& sql) {
  sqlite3_stmt* statement = nullptr;
  if (sqlite3_prepare_v2(database_.get(), sql.c_str(), -1, &statement, nullptr) != SQLITE_OK) fail();
  return Statement(statement);
}

void SqliteConnection::bind(sqlite3_stmt* statement, int parameter, const Cell& cell, bool copy) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr): SQLite defines these so.
  const sqlite3_destructor_type lifetime = copy ? SQLITE_TRANSIENT : SQLITE_STATIC;
  const auto size = static_cast<int>(cell.text().size());
  int status = SQLITE_OK;
  switch (cell.kind()) {
    case Cell::Kind::Null: status = sqlite3_bind_null(statement, parameter); break;
    case Cell::Kind::Integer: status = sqlite3_bind_int64(statement, parameter, cell.integer()); break;
    case Cell::Kind::Real: status = sqlite3_bind_double(statement, parameter, cell.real()); break;
    case Cell::Kind::Text: status = sqlite3_bind_text(statement, parameter, cell.text().data(), size, lifetime); break;
    case Cell::Kind::Binary:
      status = sqlite3_bind_blob(statement, parameter, cell.text().data(), size, lifetime);
      break;
  }
  if (status != SQLITE_OK) fail();
}

bool SqliteConnection::step(sqlite3_stmt* statement) {
  const int status = sqlite3_step(statement);
  if (status != SQLITE_ROW && status != SQLITE_DONE) fail();
  return status == SQLITE_ROW;
}

std::shared_ptr<sqlite3_stmt> SqliteConnection::idleStatement(const std::string& sql) {
  constexpr std::size_t kMostPrepared = 512;
  if (!isWorthPreparing(sql) && !controlsTransaction(sql) && sql != "PRAGMA schema_version") {
    // It may be a change of journal mode.
    commits_.lookAgain();
    return prepare(sql);
  }
  const auto known = prepared_.find(sql);
  if (known != prepared_.end()) return known->second.use_count() == 1 ? known->second : prepare(sql);
  if (prepared_.size() == kMostPrepared) prepared_.clear();
  return prepared_.emplace(sql, prepare(sql)).first->second;
}

std::unique_ptr<RowReader> SqliteConnection::query(const std::string& sql, Row parameters) {
  return start(idleStatement(sql), parameters);
}

bool SqliteConnection::visit(const OrderedScan& scan, Row parameters, const RowVisitor& visitor) {
  const std::optional<std::string> sql = SqliteRowVisitor::statementFor(database_.get(), scan);
  if (!sql) return Connection::visit(scan, parameters, visitor);
  const std::shared_ptr<sqlite3_stmt> statement = idleStatement(*sql);
  visitor_.during([&] { start(statement, parameters)->next(); }, scan.limit, visitor);
  // Rows that had to be sorted met the WHERE clause in some other order.
  return sqlite3_stmt_status(statement.get(), SQLITE_STMTSTATUS_SORT, 1) == 0;
}

std::unique_ptr<RowReader> SqliteConnection::start(const std::shared_ptr<sqlite3_stmt>& statement, Row parameters) {
  auto reader = std::make_unique<SqliteReader>(*this, statement);
  // SQLite calls ROLLBACK read-only, but it has no columns.
  if (sqlite3_stmt_readonly(statement.get()) == 0 || sqlite3_column_count(statement.get()) == 0) ++changes_;
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    bind(statement.get(), sqlite3_bind_parameter_index(statement.get(), fmt::format("${}", i + 1).c_str()),
         parameters[i], true);
  }
  return reader;
}

bool SqliteConnection::inTransaction() const { return sqlite3_get_autocommit(database_.get()) == 0; }

void SqliteConnection::waitWhenBusy(std::chrono::milliseconds longest) {
  sqlite3_busy_timeout(database_.get(), static_cast<int>(std::min<std::int64_t>(longest.count(), INT32_MAX)));
}

ChangeMark SqliteConnection::changeMark(std::string_view /*schema*/) {
  if (commits_.sawCommit(database_.get())) ++changes_;
  return ChangeMark{changes_};
}

std::unique_ptr<RowWriter> SqliteConnection::bulkLoad(const std::string& qualifiedName, const Table& table,
                                                      TableAge /*age*/) {
  return makeSqliteWriter(*this, qualifiedName, table);
}

bool SqliteConnection::hasIndex(std::string_view /*schema*/, std::string_view name) {
  if (unreadIndexes_.contains(name)) rereadSchema();
  // Unlike a search of sqlite_master, the pragma takes no longer for a large schema. The subquery keeps it current.
  return integer("SELECT count(*) FROM pragma_index_info($1) WHERE EXISTS (SELECT 1 FROM sqlite_master)",
                 textRow(name)) > 0;
}

void SqliteConnection::rereadSchema() {
  executeAll({fmt::format("PRAGMA schema_version = {}", integer("PRAGMA schema_version") + 1),
              "PRAGMA writable_schema = RESET"});
  unreadIndexes_.clear();
}

bool SqliteConnection::hasTable(std::string_view /*schema*/, std::string_view name) {
  return integer("SELECT count(*) FROM sqlite_master WHERE type = 'table' AND name = $1 COLLATE NOCASE",
                 textRow(name)) > 0;
}

}  // namespace tf
