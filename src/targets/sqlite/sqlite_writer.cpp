#include "targets/sqlite/sqlite_writer.h"

#include <fmt/core.h>
#include <sqlite3.h>

#include <algorithm>

#include "base/text.h"
#include "targets/sqlite/sqlite_connection.h"

namespace tf {
namespace {

class SqliteWriter final : public RowWriter {
 public:
  SqliteWriter(SqliteConnection& connection, std::string name, const Table& table)
      : connection_(connection),
        name_(std::move(name)),
        columns_(table.columns.size()),
        rowsPerBatch_(std::max<std::size_t>(kCellsPerBatch / columns_, 1)) {}

  void write(Row row) override {
    for (const Cell& cell : row) {
      cells_.push_back(cell);
      text_.append(cell.text());
    }
    if (cells_.size() == rowsPerBatch_ * columns_) {
      if (!fullBatch_) fullBatch_ = prepareInsert(rowsPerBatch_);
      insert(fullBatch_.get());
    }
  }

  void finish() override {
    if (!cells_.empty()) insert(prepareInsert(cells_.size() / columns_).get());
  }

 private:
  // Enough to spread a statement's fixed cost, and few enough to stay in the processor's cache.
  static constexpr std::size_t kCellsPerBatch = 500;

  SqliteConnection::Statement prepareInsert(std::size_t rows) {
    const std::string row = fmt::format("({})", join(std::vector<std::string>(columns_, "?"), ","));
    // OR FAIL spares SQLite a statement journal. The transaction is rolled back on any failure anyway.
    return connection_.prepare(
        fmt::format("INSERT OR FAIL INTO {} VALUES {}", name_, join(std::vector<std::string>(rows, row), ",")));
  }

  void insert(sqlite3_stmt* statement) {
    const char* text = text_.data();
    int parameter = 0;
    for (const Cell& cell : cells_) {
      connection_.bind(statement, ++parameter, cell.movedTo(text), false);
      text += cell.text().size();
    }
    connection_.step(statement);
    sqlite3_reset(statement);
    cells_.clear();
    text_.clear();
  }

  SqliteConnection& connection_;
  std::string name_;
  std::size_t columns_;
  std::size_t rowsPerBatch_;
  SqliteConnection::Statement fullBatch_;
  // The cells' own pointers are stale. Their bytes lie back to back in text_.
  std::vector<Cell> cells_;
  std::string text_;
};

}  // namespace

std::unique_ptr<RowWriter> makeSqliteWriter(SqliteConnection& connection, const std::string& name, const Table& table) {
  return std::make_unique<SqliteWriter>(connection, name, table);
}

}  // namespace tf
