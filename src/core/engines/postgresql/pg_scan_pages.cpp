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

  // There are few sizes, because each is a statement of its own.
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

std::unique_ptr<ScanPages> readPagesAhead(PgClient& client, OrderedScan scan, std::int64_t from) {
  return std::make_unique<PagesAhead>(client, std::move(scan), from);
}

}  // namespace tf
