// Rows from PostgreSQL's binary results.
#include <fmt/core.h>
#include <libpq-fe.h>

#include <algorithm>
#include <bit>

#include "core/base/error.h"
#include "core/engines/postgresql/pg_binary.h"
#include "core/engines/postgresql/pg_rows.h"

namespace tf {
namespace {

class ResultReader final : public RowReader {
 public:
  explicit ResultReader(PgClient::Result result)
      : result_(std::move(result)),
        rows_(PQntuples(result_.get())),
        row_(PQnfields(result_.get())),
        scratch_(row_.size()) {
    for (int i = 0; i < PQnfields(result_.get()); ++i) types_.push_back(PgType{PQftype(result_.get(), i)});
  }

  bool next() override {
    if (next_ == rows_) return false;
    for (std::size_t i = 0; i < row_.size(); ++i) {
      const int column = static_cast<int>(i);
      const std::string_view value(PQgetvalue(result_.get(), next_, column), PQgetlength(result_.get(), next_, column));
      const bool isNull = value.empty() && PQgetisnull(result_.get(), next_, column) != 0;
      row_[i] = isNull ? Cell() : decodePgValue(types_[i], asBytes(value), scratch_[i]);
    }
    ++next_;
    return true;
  }

  [[nodiscard]] Row row() const override { return row_; }

 private:
  PgClient::Result result_;
  int rows_;
  int next_ = 0;
  std::vector<Cell> row_;
  std::vector<std::string> scratch_;
  std::vector<PgType> types_;
};

class CursorReader final : public RowReader, PgClient::Occupant {
 public:
  CursorReader(PgClient& client, std::shared_ptr<const std::string> cursor)
      : client_(client), cursor_(std::move(cursor)) {
    request();
  }
  CursorReader(const CursorReader&) = delete;
  CursorReader& operator=(const CursorReader&) = delete;
  ~CursorReader() override { client_.abandon(*this); }

  bool next() override {
    while (!batch_ || !batch_->next()) {
      if (client_.isOccupiedBy(*this)) vacate();
      if (!arrived_) return false;
      const auto rows = static_cast<std::size_t>(PQntuples(arrived_.get()));
      const std::size_t bytes = PQresultMemorySize(arrived_.get());
      batch_ = std::make_unique<ResultReader>(std::move(arrived_));
      if (rows < batchRows_) continue;
      batchRows_ = std::clamp<std::size_t>(kBatchBytes * rows / bytes, 1, 4 * rows);
      request();
    }
    return true;
  }

  [[nodiscard]] Row row() const override { return batch_->row(); }

 private:
  // About what a socket holds, so that the server can finish a batch while nobody is listening.
  static constexpr std::size_t kBatchBytes = std::size_t{256} << 10;

  void request() { client_.send(fmt::format("FETCH {} FROM {}", batchRows_, *cursor_), {}, this); }
  void vacate() override { arrived_ = client_.receive(); }

  PgClient& client_;
  std::shared_ptr<const std::string> cursor_;
  std::size_t batchRows_ = 64;
  PgClient::Result arrived_;
  std::unique_ptr<ResultReader> batch_;
};

std::int64_t lastValueIn(const pg_result* page) {
  const int row = PQntuples(page) - 1;
  const int column = PQnfields(page) - 1;
  const std::string_view value(PQgetvalue(page, row, column), PQgetlength(page, row, column));
  std::string scratch;
  return decodePgValue(PgType{PQftype(page, column)}, asBytes(value), scratch).integer();
}

class PagesAhead final : public ScanPages, PgClient::Occupant {
 public:
  PagesAhead(PgClient& client, OrderedScan scan, std::int64_t from)
      : client_(client), scan_(std::move(scan)), mostRows_(scan_.limit), sql_(scan_.sql()), from_(from) {}
  PagesAhead(const PagesAhead&) = delete;
  PagesAhead& operator=(const PagesAhead&) = delete;
  ~PagesAhead() override { client_.abandon(*this); }

  bool visitNext(const RowVisitor& visitor) override {
    if (client_.isOccupiedBy(*this)) vacate();
    PgClient::Result page = arrived_ ? std::move(arrived_) : client_.runRecurring(sql_, parameters());
    const auto count = static_cast<std::size_t>(PQntuples(page.get()));
    if (count > 0) from_ = lastValueIn(page.get());
    // Within a transaction, a failure that nobody saw would undo the caller's work.
    if (count == scan_.limit && !client_.inTransaction()) askAhead(PQresultMemorySize(page.get()));
    for (const auto rows = readResult(std::move(page)); rows->next();) visitor(rows->row());
    return true;
  }

 private:
  // What a socket holds with room to spare, so that the server finishes the page, and lets go of the table, even if the
  // caller never comes back.
  static constexpr std::size_t kPageBytes = std::size_t{160} << 10;

  [[nodiscard]] std::array<Cell, 1> parameters() const { return {Cell::ofInteger(from_)}; }

  // The limit is rounded to a power of two, because each different limit is another statement to prepare.
  void askAhead(std::size_t lastPageBytes) {
    const std::size_t fitting = std::bit_floor(kPageBytes * scan_.limit / lastPageBytes);
    if (const std::size_t limit = std::clamp<std::size_t>(fitting, 1, mostRows_); limit != scan_.limit) {
      scan_.limit = limit;
      sql_ = scan_.sql();
    }
    client_.sendRecurring(sql_, parameters(), *this);
  }

  void vacate() override {
    try {
      arrived_ = client_.receive();
    } catch (const Error&) {
      // The page is asked for again when it is wanted, and the failure is then its reader's.
    }
  }

  PgClient& client_;
  OrderedScan scan_;
  std::size_t mostRows_;
  std::string sql_;
  std::int64_t from_;
  PgClient::Result arrived_;
};

}  // namespace

std::unique_ptr<RowReader> readResult(PgClient::Result result) {
  return std::make_unique<ResultReader>(std::move(result));
}

std::unique_ptr<RowReader> readCursor(PgClient& client, std::shared_ptr<const std::string> cursor) {
  return std::make_unique<CursorReader>(client, std::move(cursor));
}

std::unique_ptr<ScanPages> readPagesAhead(PgClient& client, OrderedScan scan, std::int64_t from) {
  return std::make_unique<PagesAhead>(client, std::move(scan), from);
}

}  // namespace tf
