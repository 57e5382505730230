// Loads a SQLite table through one prepared INSERT of many rows.

#include <fmt/core.h>
#include <sqlite3.h>

#include <algorithm>

#include "core/base/text.h"
#include "core/engines/sqlite/sqlite_connection.h"

namespace tf {
namespace {

class SqliteWriter final : public RowWriter {
 public:
  SqliteWriter(SqliteConnection& connection, const std::string& name, const Table& table)
      : connection_(connection),
        into_(fmt::format("{} ({})", name, columnList(table))),
        columns_(table.columns.size()),
        rowsPerBatch_(std::max<std::size_t>(kCellsPerBatch / columns_, 1)) {}

  void write(Row row) override {
    waiting_.add(row);
    if (waiting_.cellCount() == rowsPerBatch_ * columns_) finish();
  }

  void writeAll(RowBuffer& rows) override {
    if (rows.cellCount() == 0) return;
    finish();
    insertAll(rows.cells());
  }

  void finish() override {
    insertAll(waiting_.cells());
    waiting_.clear();
  }

 private:
  // Enough to spread a statement's fixed cost, and few enough to stay in the processor's cache.
  static constexpr std::size_t kCellsPerBatch = 500;

  SqliteConnection::Statement prepareInsert(std::size_t rows) {
    const std::string row = fmt::format("({})", join(std::vector<std::string>(columns_, "?"), ","));
    // OR FAIL spares SQLite a statement journal. The transaction is rolled back on any failure anyway.
    return connection_.prepare(
        fmt::format("INSERT OR FAIL INTO {} VALUES {}", into_, join(std::vector<std::string>(rows, row), ",")));
  }

  void insertAll(Row cells) {
    for (auto [rows, statement] : {std::pair(rowsPerBatch_, &fullBatch_), {1, &oneRow_}}) {
      for (; cells.size() >= rows * columns_; cells = cells.subspan(rows * columns_)) {
        if (!*statement) *statement = prepareInsert(rows);
        int parameter = 0;
        for (const Cell& cell : cells.first(rows * columns_))
          connection_.bind(statement->get(), ++parameter, cell, false);
        connection_.step(statement->get());
        sqlite3_reset(statement->get());
      }
    }
  }

  SqliteConnection& connection_;
  // With the columns' names, since a user may have put them in another order.
  std::string into_;
  std::size_t columns_;
  std::size_t rowsPerBatch_;
  SqliteConnection::Statement fullBatch_;
  SqliteConnection::Statement oneRow_;
  RowBuffer waiting_;
};

}  // namespace

std::unique_ptr<RowWriter> makeSqliteWriter(SqliteConnection& connection, const std::string& name, const Table& table) {
  return std::make_unique<SqliteWriter>(connection, name, table);
}

}  // namespace tf
