#include "targets/sqlite/sqlite_live_edit.h"

#include <fmt/core.h>

#include "base/error.h"
#include "base/text.h"

namespace tf {
namespace {

bool isLogging(Connection& connection) { return connection.texts("PRAGMA journal_mode").at(0) == "wal"; }

class SqliteLiveEdit final : public LiveEdit {
 public:
  explicit SqliteLiveEdit(std::unique_ptr<Connection> connection)
      : connection_(std::move(connection)),
        startedLog_(startWriteAheadLog(*connection_)),
        isLogging_(isLogging(*connection_)) {
    // A changed page that leaves the cache early is written to the log, and read back from it, many times over.
    connection_->executeAll({"PRAGMA synchronous = FULL", "PRAGMA cache_size = -393216"});
  }
  SqliteLiveEdit(const SqliteLiveEdit&) = delete;
  SqliteLiveEdit& operator=(const SqliteLiveEdit&) = delete;

  ~SqliteLiveEdit() override {
    transaction_.reset();
    if (startedLog_) endWriteAheadLog(*connection_);
  }

  Connection& connection() override { return *connection_; }
  [[nodiscard]] bool leavesReadersFree() const override { return isLogging_; }
  void begin(const Site& /*site*/) override { transaction_.emplace(*connection_, Intent::Write); }

  void commit() override {
    if (transaction_) transaction_->commit();
    transaction_.reset();
  }

  void suspendAutomation(const Site& site, const Table& table) override {
    connection_->executeAll(dialect_.dropAutomation(site, table));
  }

  void resumeAutomation(const Site& site, const Table& table) override {
    connection_->executeAll(dialect_.addAutomation(site, table));
    connection_->executeAll(
        {fmt::format(
             "INSERT INTO sqlite_sequence SELECT '{0}', 0 WHERE '{0}' NOT IN (SELECT name FROM sqlite_sequence)",
             table.name),
         fmt::format("UPDATE sqlite_sequence SET seq = max(seq, {}) WHERE name = '{}'", table.lastSequence,
                     table.name)});
  }

  // SQLite has no ALTER COLUMN, and documents this edit of the schema's text in its place. Each column has a line.
  void alterColumns(const Site& site, const Table& before, const Table& after) override {
    const std::string oldText = dialect_.createTable(site, before);
    const std::string newText = dialect_.createTable(site, after);
    const std::vector<std::string_view> oldLines = split(oldText, '\n');
    const std::vector<std::string_view> newLines = split(newText, '\n');
    const std::string thisTable = "type = 'table' AND name = $1 COLLATE NOCASE";
    std::string stored =
        connection_->texts("SELECT sql FROM sqlite_master WHERE " + thisTable, textRow(after.name)).at(0);
    for (std::size_t i = 0; i < oldLines.size(); ++i) {
      if (oldLines[i] == newLines.at(i)) continue;
      const std::size_t at = stored.find(oldLines[i]);
      if (at == std::string::npos)
        throw outputError("{} no longer has \"{}\"; run otintegrity", after.name, trimmed(oldLines[i]));
      stored.replace(at, oldLines[i].size(), newLines[i]);
    }
    const std::int64_t version = connection_->integer("PRAGMA schema_version");
    connection_->execute("PRAGMA writable_schema = ON");
    connection_->execute("UPDATE sqlite_master SET sql = $2 WHERE " + thisTable, textRow(after.name, stored));
    connection_->executeAll({fmt::format("PRAGMA schema_version = {}", version + 1), "PRAGMA writable_schema = RESET"});
  }

 private:
  const Dialect& dialect_ = sqliteDialect();
  std::unique_ptr<Connection> connection_;
  bool startedLog_;
  bool isLogging_;
  std::optional<Transaction> transaction_;
};

}  // namespace

std::unique_ptr<LiveEdit> editSqlite(std::unique_ptr<Connection> connection) {
  return std::make_unique<SqliteLiveEdit>(std::move(connection));
}

bool startWriteAheadLog(Connection& connection) {
  try {
    return !isLogging(connection) && connection.texts("PRAGMA journal_mode = WAL").at(0) == "wal";
  } catch (const Error&) {
    // The file is busy or read-only. A change is as safe with the rollback journal, or says why it fails.
    return false;
  }
}

void endWriteAheadLog(Connection& connection) noexcept {
  try {
    connection.executeAll({"PRAGMA busy_timeout = 0", "PRAGMA journal_mode = DELETE"});
  } catch (const std::exception&) {
    // Another connection has the file.
  }
}

}  // namespace tf
