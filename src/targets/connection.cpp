#include "targets/connection.h"

#include "base/error.h"
#include "base/text.h"

namespace tf {

std::string OrderedScan::sql() const {
  return fmt::format("SELECT {} FROM {} WHERE {} ORDER BY {} LIMIT {}", join(columns, ", "), table, start, order,
                     limit);
}

bool Connection::visit(const OrderedScan& scan, Row parameters, const RowVisitor& visitor) {
  for (const auto rows = query(scan.sql(), parameters); rows->next();) visitor(rows->row());
  return true;
}

void Connection::execute(const std::string& sql, Row parameters) {
  const std::unique_ptr<RowReader> rows = query(sql, parameters);
  while (rows->next()) {
  }
}

void Connection::executeAll(const Statements& statements) {
  for (const std::string& statement : statements) execute(statement);
}

std::vector<std::string> Connection::texts(const std::string& sql, Row parameters) {
  std::vector<std::string> found;
  for (const auto rows = query(sql, parameters); rows->next();) found.emplace_back(rows->row()[0].text());
  return found;
}

std::int64_t Connection::integer(const std::string& sql, Row parameters) {
  const std::unique_ptr<RowReader> rows = query(sql, parameters);
  return rows->next() ? rows->row()[0].integer() : 0;
}

Transaction::~Transaction() {
  try {
    if (connection_ != nullptr) connection_->execute("ROLLBACK");
  } catch (const std::exception&) {
    // The engine has rolled back already, or will when the connection closes.
  }
}

void Transaction::commit() {
  connection_->execute("COMMIT");
  connection_ = nullptr;
}

}  // namespace tf
