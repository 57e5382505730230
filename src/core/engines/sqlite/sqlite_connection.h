// A connection to a SQLite file.
#pragma once

#include <memory>
#include <set>
#include <unordered_map>

#include "core/base/error.h"
#include "core/base/input_file.h"
#include "core/engines/sqlite/sqlite_commit_watch.h"
#include "core/engines/sqlite/sqlite_log.h"
#include "core/engines/sqlite/sqlite_row_visitor.h"
#include "core/target/connection.h"

struct sqlite3;
struct sqlite3_stmt;
#include "core/plan/row_writer.h"

namespace tf {

// SQLite found the file malformed, or no database at all.
class SqliteDamage : public Error {
 public:
  explicit SqliteDamage(const std::string& message) : Error(ExitCode::OutputFailed, message) {}
};

class SqliteConnection final : public Connection {
 public:
  struct Finalizer {
    void operator()(sqlite3_stmt* statement) const;
  };
  using Statement = std::unique_ptr<sqlite3_stmt, Finalizer>;

  // The file must exist. `description` names it in messages.
  SqliteConnection(const FilePath& path, std::string description, Intent intent);
  // An empty database that ends with the connection.
  struct InMemory {};
  explicit SqliteConnection(InMemory /*tag*/);

  std::unique_ptr<RowReader> query(const std::string& sql, Row parameters) override;
  bool visit(const OrderedScan& scan, Row parameters, const RowVisitor& visitor) override;
  std::unique_ptr<RowReader> stream(const std::string& sql, Row parameters) override { return query(sql, parameters); }
  // Only a connection that was opened for reading has them.
  std::unique_ptr<RowReader> storedRows(const Table& table, SequenceBounds bounds) override;
  std::unique_ptr<RowWriter> bulkLoad(const std::string& qualifiedName, const Table& table, TableAge age) override;
  void begin(Intent intent) override { execute(intent == Intent::Read ? "BEGIN" : "BEGIN IMMEDIATE"); }
  [[nodiscard]] bool inTransaction() const override;
  void waitWhenBusy(std::chrono::milliseconds longest) override;
  bool hasTable(std::string_view schema, std::string_view name) override;

  bool hasIndex(std::string_view schema, std::string_view name) override;

  ChangeMark changeMark(std::string_view schema) override;

  [[nodiscard]] const std::string& description() const { return description_; }
  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] sqlite3* handle() const { return database_.get(); }
  // For an index that was added to sqlite_master as a row. Reading the whole schema again for each would take time by
  // the square of their number, so SQLite learns of them when hasIndex() is first asked for one. Until then, their
  // tables must not be written.
  void noteUnreadIndex(std::string name) { unreadIndexes_.insert(std::move(name)); }
  // After an edit of sqlite_master, within its transaction or a later one. Other connections read it again too.
  void rereadSchema();
  Statement prepare(const std::string& sql);
  // Unless `copy` is set, the cell's bytes must last until the statement has run.
  void bind(sqlite3_stmt* statement, int parameter, const Cell& cell, bool copy);
  // True if there is a row.
  bool step(sqlite3_stmt* statement);

 private:
  struct Closer {
    void operator()(sqlite3* database) const;
  };
  [[noreturn]] void fail() const;
  std::shared_ptr<sqlite3_stmt> idleStatement(const std::string& sql);
  std::unique_ptr<RowReader> start(const std::shared_ptr<sqlite3_stmt>& statement, Row parameters);

  std::string description_;
  std::string path_;
  SqliteRowVisitor visitor_;
  std::unique_ptr<sqlite3, Closer> database_;
  // A reader shares its statement while it lives. SQLite itself prepares them again after a change of schema.
  std::unordered_map<std::string, std::shared_ptr<sqlite3_stmt>> prepared_;
  SqliteCommitWatch commits_;
  std::uint64_t changes_ = 0;
  std::set<std::string, std::less<>> unreadIndexes_;
  // Last, since it uses the rest as it ends.
  std::optional<LogKeeper> logKeeper_;
};

class SqliteConnection;

std::unique_ptr<RowWriter> makeSqliteWriter(SqliteConnection& connection, const std::string& name, const Table& table);

}  // namespace tf
