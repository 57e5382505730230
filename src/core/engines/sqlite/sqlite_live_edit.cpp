// A live edit of a SQLite file, in write-ahead mode for as long as it lasts.
#include <fcntl.h>
#include <fmt/core.h>

#include "core/base/descriptor.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/engines/sqlite/sqlite_connection.h"
#include "core/engines/sqlite/sqlite_edited_objects.h"
#include "core/engines/sqlite/sqlite_log.h"
#include "core/engines/sqlite/sqlite_target.h"
#include "core/engines/sqlite/sqlite_users_keys.h"

namespace tf {
namespace {

class SqliteLiveEdit final : public LiveEdit {
 public:
  SqliteLiveEdit(std::unique_ptr<Connection> connection, EditPurpose purpose)
      : connection_(std::move(connection)),
        startedLog_(purpose == EditPurpose::Change && startWriteAheadLog(*connection_)),
        isLogging_(isLogging(*connection_)) {
    connection_->execute("PRAGMA synchronous = FULL");
    expect(PageVisits::Often);
    // Changed pages stay in memory, and out of the file.
    if (purpose == EditPurpose::Rehearsal) connection_->execute("PRAGMA cache_spill = OFF");
  }
  SqliteLiveEdit(const SqliteLiveEdit&) = delete;
  SqliteLiveEdit& operator=(const SqliteLiveEdit&) = delete;

  ~SqliteLiveEdit() override {
    transaction_.reset();
    if (!startedLog_) return;
    foldLogIfFree(file());
    endWriteAheadLog(*connection_);
  }

  Connection& connection() override { return *connection_; }

  void begin(const Schema& schema) override {
    transaction_.emplace(*connection_, Intent::Write);
    edited_ = editedObjects(*connection_, schema.plan);
    if (isLogging_) log_ = Descriptor(::open((file().path() + "-wal").c_str(), O_RDONLY | O_CLOEXEC));
  }

  bool admitReader(Connection& reader, const Schema& /*schema*/) override {
    if (isLogging_) reader.begin(Intent::Read);
    return isLogging_;
  }

  void commit() override {
    restoreEditedObjects();
    if (transaction_) transaction_->commit();
    transaction_.reset();
  }

  void watchUsersConstraints(const Schema& schema) override {
    usersKeys_ = std::make_unique<UsersKeys>(*connection_, schema.plan);
    usersKeys_->noteDanglingValues();
  }

  std::vector<Cascade> enforceUsersConstraints(const Schema& /*schema*/) override {
    return std::exchange(usersKeys_, nullptr)->enforce();
  }

  void suspendAutomation(const Schema& schema, const Table& table) override {
    connection_->executeAll(dialect_.dropAutomation(schema, table));
  }

  void resumeAutomation(const Schema& schema, const Table& table) override {
    connection_->executeAll(dialect_.addAutomation(schema, table));
    connection_->executeAll(dialect_.raiseSequence(schema, table));
  }

  // A changed page that leaves the cache goes to the log, and is written there again if it changes again.
  void expect(PageVisits visits) override {
    connection_->execute(fmt::format("PRAGMA cache_size = -{}", 1024 * (visits == PageVisits::Once ? 8 : 384)));
  }

  // The column becomes the rowid, and so needs no index.
  [[nodiscard]] std::string_view wordsForJoinColumn() const override { return " PRIMARY KEY"; }

  // For an UPDATE with FROM, SQLite would read each page once to join and again to write.
  [[nodiscard]] std::string valuesFrom(std::string_view temporary, const std::vector<std::string>& columns,
                                       std::string_view sequence) const override {
    return fmt::format("(SELECT {0} FROM {1} s WHERE t.{2} = s.{2}) WHERE {2} IN (SELECT {2} FROM {1})",
                       join(columns, ", "), temporary, sequence);
  }

  // Without OR FAIL, SQLite keeps a copy of each page that the statement changes. But it would also override the
  // conflict clauses within a user's trigger.
  std::string_view wordsForNoUndo(const Table& table) override {
    const std::int64_t triggers = connection_->integer(
        "SELECT count(*) FROM sqlite_master WHERE type = 'trigger' AND tbl_name = $1 COLLATE NOCASE",
        textRow(table.name));
    return triggers == 0 ? "OR FAIL" : "";
  }

  // SQLite has no ALTER COLUMN, and documents this edit of the schema's text in its place.
  void alterColumns(const Schema& schema, const Table& before, const Table& after) override {
    const Statements oldParts = dialect_.tableParts(schema, before);
    const Statements newParts = dialect_.tableParts(schema, after);
    const std::string thisTable = "type = 'table' AND name = $1 COLLATE NOCASE";
    std::string stored =
        connection_->texts("SELECT sql FROM sqlite_master WHERE " + thisTable, textRow(after.name)).at(0);
    for (std::size_t i = 0; i < oldParts.size(); ++i) {
      if (oldParts[i] == newParts.at(i)) continue;
      // The indent and the comma keep it from matching part of another column.
      const std::string line = fmt::format("  {}{}", oldParts[i], i + 1 < oldParts.size() ? "," : "");
      const std::size_t at = stored.find(line);
      if (at == std::string::npos)
        throw outputError("{} no longer has \"{}\"; run otintegrity", after.name, trimmed(line));
      stored.replace(at + line.find(oldParts[i]), oldParts[i].size(), newParts[i]);
    }
    connection_->execute("PRAGMA writable_schema = ON");
    connection_->execute("UPDATE sqlite_master SET sql = $2 WHERE " + thisTable, textRow(after.name, stored));
    file().rereadSchema();
  }

 private:
  SqliteConnection& file() { return dynamic_cast<SqliteConnection&>(*connection_); }

  // The edit may have dropped a trigger, an index or a view that a user had changed, and made it again by the plan.
  void restoreEditedObjects() {
    for (const EditedObject& object : std::exchange(edited_, {})) {
      const std::vector<std::string> now = connection_->texts(
          "SELECT sql FROM sqlite_master WHERE type = $1 AND upper(name) = $2", textRow(object.type, object.name));
      if (object.type == "table" || now.empty() || now[0] == object.sql) continue;
      connection_->executeAll({fmt::format("DROP {} {}", object.type, object.name), object.sql});
    }
  }

  const Dialect& dialect_ = sqliteDialect();
  // Deleting a large log is slow, and SQLite shuts readers out meanwhile. While this is open the deletion is quick, and
  // the space is freed afterwards.
  Descriptor log_;
  std::unique_ptr<Connection> connection_;
  bool startedLog_;
  bool isLogging_;
  std::optional<Transaction> transaction_;
  std::vector<EditedObject> edited_;
  std::unique_ptr<UsersKeys> usersKeys_;
};

}  // namespace

std::unique_ptr<LiveEdit> editSqlite(std::unique_ptr<Connection> connection, EditPurpose purpose) {
  return std::make_unique<SqliteLiveEdit>(std::move(connection), purpose);
}

}  // namespace tf
