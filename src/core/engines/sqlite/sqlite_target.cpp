#include "core/engines/sqlite/sqlite_target.h"

#include "core/base/error.h"
#include "core/base/output_file.h"
#include "core/engines/sqlite/sqlite_administration.h"
#include "core/engines/sqlite/sqlite_connection.h"
#include "core/engines/sqlite/sqlite_lock_table.h"
#include "core/engines/sqlite/sqlite_obstacles.h"
#include "core/engines/sqlite/sqlite_storage_check.h"

namespace tf {
namespace {

class SqliteTarget final : public Target {
 public:
  explicit SqliteTarget(FilePath path) : path_(std::move(path)) {}

  [[nodiscard]] const Dialect& dialect() const override { return sqliteDialect(); }
  [[nodiscard]] std::string description() const override { return path_.string(); }
  [[nodiscard]] std::optional<FilePath> file() const override { return path_; }
  [[nodiscard]] bool can(Ability /*ability*/) const override { return true; }

  void requireExisting() const override {
    std::error_code ignored;
    if (!exists(path_, ignored)) throw inputError("{} holds no migration: there is no such file", description());
    if (!is_empty(path_, ignored) && !isSqliteFile(path_))
      throw inputError("{} holds no migration: it cannot be read as a SQLite file", description());
  }

  [[nodiscard]] std::unique_ptr<Connection> connect(Intent intent) const override {
    if (intent == Intent::Read) undoStoppedWrite();
    return std::make_unique<SqliteConnection>(path_, description(), intent);
  }

  [[nodiscard]] std::vector<std::string> catalogSchemas(Connection& connection) const override {
    requireUtf8(*this, connection);
    return {""};
  }

  [[nodiscard]] std::unique_ptr<StorageCheck> storageCheck(Connection& connection, const Plan& plan) const override {
    return std::make_unique<SqliteStorageCheck>(connection, plan);
  }

  [[nodiscard]] Structure inspect(Connection& connection, const Schema& schema,
                                  const std::vector<Role>& /*roles*/) const override {
    return inspectSqlite(connection, schema.plan);
  }
  [[nodiscard]] Structure plannedStructure(Connection& /*connection*/, const Schema& schema,
                                           const std::vector<Role>& /*roles*/) const override {
    return plannedSqliteStructure(schema);
  }

  [[nodiscard]] Obstacles obstacles(const IntendedRun& run) const override {
    return sqliteObstacles(*this, path_, run);
  }

  [[nodiscard]] std::unique_ptr<Staging> stage(const Plan& /*plan*/, Start start) const override {
    return stageSqliteFile(*this, path_, start);
  }
  [[nodiscard]] std::unique_ptr<Editor> editor() const override { return makeSqliteEditor(*this); }
  [[nodiscard]] std::unique_ptr<Administration> administration() const override {
    return std::make_unique<SqliteAdministration>(*this);
  }
  [[nodiscard]] std::unique_ptr<Session> session() const override { return makeSqliteSession(*this, path_); }
  [[nodiscard]] std::unique_ptr<LockTable> lockTable(const std::shared_ptr<Connection>& /*connection*/,
                                                     DatabaseKey /*database*/) const override {
    return makeSqliteLockTable(path_);
  }

 private:
  // Nobody can read the file until a connection that may write has played back a stopped program's journal.
  void undoStoppedWrite() const {
    std::error_code ignored;
    if (exists(FilePath(resolvedPath(path_).string() + "-journal"), ignored))
      SqliteConnection(path_, description(), Intent::Write).execute("PRAGMA schema_version");
  }

  FilePath path_;
};

}  // namespace

std::unique_ptr<Target> makeSqliteTarget(const FilePath& path) { return std::make_unique<SqliteTarget>(path); }

bool isSqliteFile(const FilePath& path) {
  constexpr std::string_view kMagic = "SQLite format 3";
  try {
    return asText(InputFile(path).head(kMagic.size())) == kMagic;
  } catch (const Error&) {
    return false;
  }
}

}  // namespace tf
