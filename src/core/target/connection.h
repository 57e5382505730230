// One session with a live database, for one thread. It must outlive its readers and writers.
// Every failure is an output error that names the target.
#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/dialects/dialect.h"
#include "core/plan/row_writer.h"

namespace tf {

enum class Intent : std::uint8_t { Read, Write };

class RowReader {
 public:
  virtual ~RowReader() = default;
  virtual bool next() = 0;
  // Valid until next().
  [[nodiscard]] virtual Row row() const = 0;
};

// Calls its argument with each entry of an index, in order: the indexed columns, then the sequence number.
using SortedEntries = std::function<void(const std::function<void(Row)>&)>;

// Rows of one table, in the order of one of its indexes. All but the limit are SQL text.
struct OrderedScan {
  std::vector<std::string> columns;
  std::string table;
  // It may only bound the first column of the order, or be always true.
  std::string start;
  std::string order;
  std::size_t limit = 0;

  [[nodiscard]] std::string sql() const;
};

// The row is valid during the call, which must not use the connection.
using RowVisitor = std::function<void(Row)>;

// A scan that is taken a page at a time, and holds no lock between pages.
class ScanPages {
 public:
  virtual ~ScanPages() = default;
  // At the end it gives no rows. It returns what Connection::visit would, and is of no more use after false.
  [[nodiscard]] virtual bool visitNext(const RowVisitor& visitor) = 0;
};

// Either end may be open.
struct SequenceBounds {
  std::optional<SequenceNumber> after;
  std::optional<SequenceNumber> upTo;
};

// A table created in the current transaction can be loaded faster.
enum class TableAge : std::uint8_t { JustCreated, Existing };

// One statement of a pipeline. It borrows its text and its parameters.
struct Command {
  const std::string& sql;
  Row parameters;
  // Outside a transaction, the commands before this one commit first, and it runs even if they have failed.
  bool standsAlone = false;
};
using Results = std::vector<std::unique_ptr<RowReader>>;

// Takes over the waiting for a server that has not answered within a few milliseconds.
class StatementWatcher {
 public:
  // Returns when the server sends something, or after that long. It is safe beside other threads' work.
  using Sleep = std::function<void(std::chrono::milliseconds)>;
  enum class Verdict : std::uint8_t { GoOn, Deadlock };

  virtual ~StatementWatcher() = default;
  // Called until the answer has come, and must not use the connection. On Deadlock the statement is cancelled, and
  // fails with that cause unless it has just succeeded.
  virtual Verdict await(const Sleep& sleep) noexcept = 0;
};

// Only ever compared with another from the same connection.
enum class ChangeMark : std::uint64_t {};
// WithNextStatement does not touch the connection, which another thread may be waiting on.
enum class Haste : std::uint8_t { AtOnce, WithNextStatement };

// In SQL text, $1, $2 and so on stand for the parameters.
class Connection {
 public:
  virtual ~Connection() = default;

  // Runs one statement, which stays prepared if it recurs. It may hold the whole result in memory.
  virtual std::unique_ptr<RowReader> query(const std::string& sql, Row parameters) = 0;
  // Whether a statement costs a round trip to a server, so that pipeline() may be called.
  [[nodiscard]] virtual bool pipelines() const { return false; }
  // Runs the commands in one round trip, and keeps them prepared. Outside a transaction, they are one transaction. A
  // failure skips those up to the next that stands alone, and is thrown. One that stands alone may be run twice.
  virtual Results pipeline(std::span<const Command> commands);
  // Gives what query() would for the scan, in the engine's quickest way. If it returns false, as it may when the index
  // is gone, the rows that it gave were the wrong ones.
  [[nodiscard]] virtual bool visit(const OrderedScan& scan, Row parameters, const RowVisitor& visitor);
  // The scan's last column is the integer that orders it. $1 is `from`, and then each page's last such value. A page
  // has at most `limit` rows, and may have been read as early as the one before it.
  virtual std::unique_ptr<ScanPages> pages(OrderedScan scan, std::int64_t from);
  // Reads a result of any size. It needs a transaction, and several may be open at once.
  virtual std::unique_ptr<RowReader> stream(const std::string& sql, Row parameters) = 0;
  // The table's rows in the order of their sequence numbers, read from the engine's storage without SQL. It needs a
  // transaction, and borrows the table. Null unless it is sure to give what a query would.
  virtual std::unique_ptr<RowReader> storedRows(const Table& /*table*/, SequenceBounds /*bounds*/) { return nullptr; }
  // It needs a transaction, and several may be open at once.
  virtual std::unique_ptr<RowWriter> bulkLoad(const std::string& qualifiedName, const Table& table, TableAge age) = 0;
  // A transaction that reads sees one state of the database throughout.
  virtual void begin(Intent intent) = 0;
  // False where the engine cannot tell.
  [[nodiscard]] virtual bool inTransaction() const { return false; }
  // For an engine with a server. It borrows the watcher, which may be null, and returns the one before.
  virtual StatementWatcher* watchStatements(StatementWatcher* /*watcher*/) { return nullptr; }
  // For an engine with a file: how long a statement waits for another connection's lock. It costs no statement.
  virtual void waitWhenBusy(std::chrono::milliseconds /*longest*/) {}
  [[nodiscard]] virtual bool hasTable(std::string_view schema, std::string_view name) = 0;

  [[nodiscard]] virtual bool hasIndex(std::string_view schema, std::string_view name) = 0;

  // While it stays the same, what was read after taking it is still true. It is cheap enough to ask for every row, and
  // leaves no lock. On PostgreSQL, a commit that does not `NOTIFY turboferry, 'schema'` shows within 0.1 s.
  [[nodiscard]] virtual ChangeMark changeMark(std::string_view schema) = 0;
  // From the first changeMark() on, a server may have work to do for each commit of other writers. This ends that,
  // until the next changeMark().
  virtual void stopWatching(Haste /*haste*/) {}
  // For a session that follows indexes a few rows at a time, and must not pay for the rows beyond.
  virtual void favourIndexOrder() {}

  void execute(const std::string& sql, Row parameters = {});
  void executeAll(const Statements& statements);
  // The first column of every row.
  std::vector<std::string> texts(const std::string& sql, Row parameters = {});
  // The first column of the first row, or 0.
  std::int64_t integer(const std::string& sql, Row parameters = {});
};

// Rolls back unless it is committed.
class Transaction {
 public:
  Transaction(Connection& connection, Intent intent) : connection_(&connection) { connection.begin(intent); }
  Transaction(const Transaction&) = delete;
  Transaction& operator=(const Transaction&) = delete;
  virtual ~Transaction();
  void commit();
  // As one pipeline, with the commit between the two.
  void commit(std::span<const Command> before, std::span<const Command> after);

 private:
  Connection* connection_;
};

// Text parameters: connection.execute(sql, textRow(a, b)).
template <class... Texts>
std::array<Cell, sizeof...(Texts)> textRow(const Texts&... texts) {
  return {Cell::ofText(texts)...};
}

}  // namespace tf
