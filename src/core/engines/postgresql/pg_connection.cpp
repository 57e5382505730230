#include "core/engines/postgresql/pg_connection.h"

#include <fmt/core.h>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/engines/postgresql/pg_commit_watch.h"
#include "core/engines/postgresql/pg_copy_writer.h"
#include "core/engines/postgresql/pg_readers.h"
#include "core/engines/postgresql/pg_scan_pages.h"
#include "core/target/sql_text.h"

namespace tf {
namespace {

class PgConnection final : public Connection {
 public:
  PgConnection(const Secret& url, const std::string& description) : client_(url, description) {}

  std::unique_ptr<RowReader> query(const std::string& sql, Row parameters) override {
    if (!cursors_.empty() && !isWorthPreparing(sql)) closeSpentCursors(sql);
    return readResult(client_.runRecurring(sql, parameters));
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

  // A bitmap scan reads a key's every row before it gives the first.
  void favourIndexOrder() override { execute("SET enable_bitmapscan = off"); }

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
