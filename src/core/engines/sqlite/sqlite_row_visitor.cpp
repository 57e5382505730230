#include "core/engines/sqlite/sqlite_row_visitor.h"

#include <fmt/core.h>
#include <sqlite3.h>

#include <utility>

#include "core/base/text.h"

namespace tf {

Cell cellOfSqliteValue(sqlite3_value* value) {
  const int type = sqlite3_value_type(value);
  switch (type) {
    case SQLITE_INTEGER: return Cell::ofInteger(sqlite3_value_int64(value));
    case SQLITE_FLOAT: return Cell::ofReal(sqlite3_value_double(value));
    case SQLITE_NULL: return {};
    default: break;
  }
  // Asking for text as a blob spares SQLite a copy with a closing NUL.
  const auto* data = static_cast<const std::uint8_t*>(sqlite3_value_blob(value));
  const Bytes bytes(data, static_cast<std::size_t>(sqlite3_value_bytes(value)));
  return type == SQLITE_TEXT ? Cell::ofText(asText(bytes)) : Cell::ofBinary(bytes);
}

int SqliteRowVisitor::attachTo(sqlite3* database) {
  return sqlite3_create_function(database, "ot_visit", -1, SQLITE_UTF8 | SQLITE_DIRECTONLY, this, take, nullptr,
                                 nullptr);
}

std::optional<std::string> SqliteRowVisitor::statementFor(sqlite3* database, const OrderedScan& scan) {
  if (std::ssize(scan.columns) > sqlite3_limit(database, SQLITE_LIMIT_FUNCTION_ARG, -1)) return std::nullopt;
  return fmt::format("SELECT 1 FROM {} WHERE {} AND ot_visit({}) ORDER BY {} LIMIT 1", scan.table, scan.start,
                     join(scan.columns, ", "), scan.order);
}

void SqliteRowVisitor::during(const std::function<void()>& run, std::size_t limit, const RowVisitor& visitor) {
  visitor_ = &visitor;
  wanted_ = limit;
  try {
    run();
  } catch (...) {
    failure_ = std::current_exception();
  }
  wanted_ = 0;
  visitor_ = nullptr;
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

// The first row that passes ends the statement. Until then the result stays NULL.
void SqliteRowVisitor::take(sqlite3_context* context, int count, sqlite3_value** values) noexcept {
  auto& self = *static_cast<SqliteRowVisitor*>(sqlite3_user_data(context));
  try {
    if (self.wanted_ > 0) {
      --self.wanted_;
      self.row_.resize(count);
      for (Cell& cell : self.row_) cell = cellOfSqliteValue(*values++);
      (*self.visitor_)(self.row_);
    }
  } catch (...) {
    self.failure_ = std::current_exception();
    self.wanted_ = 0;
  }
  if (self.wanted_ == 0) sqlite3_result_int(context, 1);
}

}  // namespace tf
