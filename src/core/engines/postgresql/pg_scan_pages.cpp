#include "core/engines/postgresql/pg_scan_pages.h"

#include <libpq-fe.h>

#include <algorithm>
#include <bit>

#include "core/base/error.h"
#include "core/engines/postgresql/pg_binary.h"
#include "core/engines/postgresql/pg_readers.h"

namespace tf {
namespace {

std::int64_t lastValueIn(const pg_result* page) {
  const int row = PQntuples(page) - 1;
  const int column = PQnfields(page) - 1;
  const std::string_view value(PQgetvalue(page, row, column), PQgetlength(page, row, column));
  std::string scratch;
  return decodePgValue(PgType{PQftype(page, column)}, asBytes(value), scratch).integer();
}

class PagesAhead final : public ScanPages, PgSession::Occupant {
 public:
  PagesAhead(PgSession& session, OrderedScan scan, std::int64_t from)
      : session_(session), scan_(std::move(scan)), mostRows_(scan_.limit), sql_(scan_.sql()), from_(from) {}
  PagesAhead(const PagesAhead&) = delete;
  PagesAhead& operator=(const PagesAhead&) = delete;
  ~PagesAhead() override { session_.abandon(*this); }

  bool visitNext(const RowVisitor& visitor) override {
    if (session_.isOccupiedBy(*this)) vacate();
    PgSession::Result page = arrived_ ? std::move(arrived_) : session_.runRecurring(sql_, parameters());
    const auto count = static_cast<std::size_t>(PQntuples(page.get()));
    if (count > 0) from_ = lastValueIn(page.get());
    // Within a transaction, a failure that nobody saw would undo the caller's work.
    if (count == scan_.limit && !session_.inTransaction()) askAhead(PQresultMemorySize(page.get()));
    for (const auto rows = readResult(std::move(page)); rows->next();) visitor(rows->row());
    return true;
  }

 private:
  // What a socket holds with room to spare, so that the server finishes the page, and lets go of the table, even if the
  // caller never comes back.
  static constexpr std::size_t kPageBytes = std::size_t{160} << 10;

  [[nodiscard]] std::array<Cell, 1> parameters() const { return {Cell::ofInteger(from_)}; }

  // There are few sizes, because each is a statement of its own.
  void askAhead(std::size_t lastPageBytes) {
    const std::size_t fitting = std::bit_floor(kPageBytes * scan_.limit / lastPageBytes);
    if (const std::size_t limit = std::clamp<std::size_t>(fitting, 1, mostRows_); limit != scan_.limit) {
      scan_.limit = limit;
      sql_ = scan_.sql();
    }
    session_.sendRecurring(sql_, parameters(), *this);
  }

  void vacate() override {
    try {
      arrived_ = session_.receive();
    } catch (const Error&) {
      // The page is asked for again when it is wanted, and the failure is then its reader's.
    }
  }

  PgSession& session_;
  OrderedScan scan_;
  std::size_t mostRows_;
  std::string sql_;
  std::int64_t from_;
  PgSession::Result arrived_;
};

}  // namespace

std::unique_ptr<ScanPages> readPagesAhead(PgSession& session, OrderedScan scan, std::int64_t from) {
  return std::make_unique<PagesAhead>(session, std::move(scan), from);
}

}  // namespace tf
