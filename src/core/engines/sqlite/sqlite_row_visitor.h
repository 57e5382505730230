// Takes rows through a SQL function in a statement's WHERE clause. SQLite then stays in its own loop and hands over
// each row's values at once, which costs a quarter less than stepping and asking for each column.
#pragma once

#include <exception>

#include "core/target/connection.h"

struct sqlite3;
struct sqlite3_context;
struct sqlite3_value;

namespace tf {

// The cell borrows from the value.
Cell cellOfSqliteValue(sqlite3_value* value);

// It must outlive the statements that run on its database.
class SqliteRowVisitor {
 public:
  // Defines the function. Returns SQLite's status.
  int attachTo(sqlite3* database);
  // It gives one row or none. Nothing if a function cannot take so many columns.
  static std::optional<std::string> statementFor(sqlite3* database, const OrderedScan& scan);

  // `run` runs that statement. What `visitor` throws is passed on.
  void during(const std::function<void()>& run, std::size_t limit, const RowVisitor& visitor);

 private:
  static void take(sqlite3_context* context, int count, sqlite3_value** values) noexcept;

  const RowVisitor* visitor_ = nullptr;
  std::size_t wanted_ = 0;
  std::vector<Cell> row_;
  std::exception_ptr failure_;
};

}  // namespace tf
