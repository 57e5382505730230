#include "core/target/connection.h"

#include <fmt/core.h>

#include "core/base/error.h"
#include "core/base/text.h"

namespace tf {
namespace {

class VisitedPages final : public ScanPages {
 public:
  VisitedPages(Connection& connection, OrderedScan scan, std::int64_t from)
      : connection_(connection), scan_(std::move(scan)), from_(from) {}

  bool visitNext(const RowVisitor& visitor) override {
    return connection_.visit(scan_, std::array{Cell::ofInteger(from_)}, [&](Row row) {
      from_ = row.back().integer();
      visitor(row);
    });
  }

 private:
  Connection& connection_;
  OrderedScan scan_;
  std::int64_t from_;
};

}  // namespace

std::string OrderedScan::sql() const {
  return fmt::format("SELECT {} FROM {} WHERE {} ORDER BY {} LIMIT {}", join(columns, ", "), table, start, order,
                     limit);
}

bool Connection::visit(const OrderedScan& scan, Row parameters, const RowVisitor& visitor) {
  for (const auto rows = query(scan.sql(), parameters); rows->next();) visitor(rows->row());
  return true;
}

Results Connection::pipeline(std::span<const Command> /*commands*/) {
  throw outputError("this engine has no pipelines");
}

std::unique_ptr<ScanPages> Connection::pages(OrderedScan scan, std::int64_t from) {
  return std::make_unique<VisitedPages>(*this, std::move(scan), from);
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

void Transaction::commit(std::span<const Command> before, std::span<const Command> after) {
  static const std::string kCommit = "COMMIT";
  std::vector<Command> commands(before.begin(), before.end());
  commands.push_back({kCommit, {}});
  for (const Command& command : after) commands.push_back(command);
  connection_->pipeline(commands);
  connection_ = nullptr;
}

}  // namespace tf
