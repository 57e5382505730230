#include <optional>
#include <utility>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/target/connection.h"
#include "image/emulator/config/trace.h"

namespace tf {
namespace {

// Runs a step of a statement, and traces its failure.
template <class Step>
auto tracingFailure(const std::string& base, const std::string& sql, Step step) {
  try {
    return step();
  } catch (const Error& error) {
    trace(TraceLevel::SqlErrors, "{}: {} failed: {}", base, sql, error.what());
    throw;
  }
}

// SQLite does a statement's work, and meets its errors, as the rows are fetched.
class TracedRows final : public RowReader {
 public:
  TracedRows(std::unique_ptr<RowReader> rows, std::string base, std::string sql)
      : rows_(std::move(rows)), base_(std::move(base)), sql_(std::move(sql)) {}
  bool next() override {
    return tracingFailure(base_, sql_, [&] { return rows_->next(); });
  }
  [[nodiscard]] Row row() const override { return rows_->row(); }

 private:
  std::unique_ptr<RowReader> rows_;
  std::string base_;
  std::string sql_;
};

class TracedPages final : public ScanPages {
 public:
  // `step` runs each page's visit.
  using Step = std::function<bool(const std::function<bool()>&)>;
  TracedPages(std::unique_ptr<ScanPages> pages, Step step) : pages_(std::move(pages)), step_(std::move(step)) {}
  bool visitNext(const RowVisitor& visitor) override {
    return step_([&] { return pages_->visitNext(visitor); });
  }

 private:
  std::unique_ptr<ScanPages> pages_;
  Step step_;
};

class TracedConnection final : public Connection {
 public:
  TracedConnection(std::unique_ptr<Connection> inner, std::string base, Seconds slowTransaction)
      : inner_(std::move(inner)), base_(std::move(base)), slowTransaction_(slowTransaction) {}

  std::unique_ptr<RowReader> query(const std::string& sql, Row parameters) override {
    if (transaction_ && (sql == "COMMIT" || sql == "ROLLBACK")) return endTransaction(sql);
    return run(sql, [&] { return inner_->query(sql, parameters); });
  }

  [[nodiscard]] bool pipelines() const override { return inner_->pipelines(); }

  // Outside a transaction, it is one.
  Results pipeline(std::span<const Command> commands) override {
    if (!inner_->inTransaction()) transaction_ = OpenTransaction{.statementsBefore = statements_};
    for (const Command& command : commands) announce(command.sql);
    Results results = tracingFailure(base_, "the pipeline", [&] { return inner_->pipeline(commands); });
    if (!inner_->inTransaction()) traceIfSlow(takeTransaction(), "COMMIT");
    return results;
  }

  bool visit(const OrderedScan& scan, Row parameters, const RowVisitor& visitor) override {
    const std::string sql = scan.sql();
    announce(sql);
    return tracingFailure(base_, sql, [&] { return inner_->visit(scan, parameters, visitor); });
  }

  std::unique_ptr<ScanPages> pages(OrderedScan scan, std::int64_t from) override {
    return std::make_unique<TracedPages>(inner_->pages(scan, from), [this, sql = scan.sql()](const auto& visit) {
      announce(sql);
      return tracingFailure(base_, sql, visit);
    });
  }

  std::unique_ptr<RowReader> stream(const std::string& sql, Row parameters) override {
    return run(sql, [&] { return inner_->stream(sql, parameters); });
  }

  std::unique_ptr<RowWriter> bulkLoad(const std::string& qualifiedName, const Table& table, TableAge age) override {
    return inner_->bulkLoad(qualifiedName, table, age);
  }

  void begin(Intent intent) override {
    const OpenTransaction begun{.statementsBefore = statements_};
    announce("BEGIN");
    tracingFailure(base_, "BEGIN", [&] { inner_->begin(intent); });
    transaction_ = begun;
  }

  [[nodiscard]] bool inTransaction() const override { return inner_->inTransaction(); }
  StatementWatcher* watchStatements(StatementWatcher* watcher) override { return inner_->watchStatements(watcher); }
  void waitWhenBusy(std::chrono::milliseconds longest) override { inner_->waitWhenBusy(longest); }

  bool hasTable(std::string_view schema, std::string_view name) override { return inner_->hasTable(schema, name); }
  bool hasIndex(std::string_view schema, std::string_view name) override { return inner_->hasIndex(schema, name); }

  ChangeMark changeMark(std::string_view schema) override { return inner_->changeMark(schema); }
  void stopWatching(Haste haste) override { inner_->stopWatching(haste); }
  void favourIndexOrder() override { inner_->favourIndexOrder(); }

  [[nodiscard]] std::uint64_t statements() const { return statements_; }

 private:
  struct OpenTransaction {
    Stopwatch watch;
    std::uint64_t statementsBefore = 0;
  };

  void announce(std::string_view sql) {
    ++statements_;
    trace(TraceLevel::Sql, "{}: {}", base_, sql);
  }

  template <class Start>
  std::unique_ptr<RowReader> run(const std::string& sql, Start start) {
    announce(sql);
    if (!isTracing(TraceLevel::SqlErrors)) return start();
    return std::make_unique<TracedRows>(tracingFailure(base_, sql, start), base_, sql);
  }

  OpenTransaction takeTransaction() { return std::exchange(transaction_, std::nullopt).value_or(OpenTransaction()); }

  void traceIfSlow(const OpenTransaction& ended, std::string_view ending) const {
    if (const Seconds taken = ended.watch.elapsed(); taken >= slowTransaction_) {
      trace(TraceLevel::SlowTransactions, "{}: a transaction of {} took {:.3f} seconds to reach its {}", base_,
            counted(statements_ - ended.statementsBefore, "statement"), taken.count(), ending);
    }
  }

  std::unique_ptr<RowReader> endTransaction(const std::string& sql) {
    const OpenTransaction ended = takeTransaction();
    std::unique_ptr<RowReader> rows = run(sql, [&] { return inner_->query(sql, {}); });
    traceIfSlow(ended, sql);
    return rows;
  }

  std::unique_ptr<Connection> inner_;
  std::string base_;
  Seconds slowTransaction_;
  std::uint64_t statements_ = 0;
  std::optional<OpenTransaction> transaction_;
};

}  // namespace

std::unique_ptr<Connection> traced(std::unique_ptr<Connection> connection, std::string base, Seconds slowTransaction) {
  return std::make_unique<TracedConnection>(std::move(connection), std::move(base), slowTransaction);
}

std::uint64_t statementsRun(const Connection& connection) {
  const auto* counting = dynamic_cast<const TracedConnection*>(&connection);
  return counting != nullptr ? counting->statements() : 0;
}

}  // namespace tf
