// A check of what an engine stores beneath its rows, for an engine whose pages and indexes the client can vouch for.
#pragma once

#include <map>

#include "core/base/findings.h"
#include "core/target/connection.h"

namespace tf {

// A digest of an index's entries, which may come in any order.
class EntrySum {
 public:
  // The entry is these columns of the row, and its id.
  void add(Row row, const std::vector<ColumnIndex>& columns, std::int64_t rowId);
  void operator+=(const EntrySum& more) {
    count_ += more.count_;
    sum_ += more.sum_;
  }
  [[nodiscard]] std::uint64_t count() const { return count_; }
  friend bool operator==(const EntrySum&, const EntrySum&) = default;

 private:
  std::uint64_t count_ = 0;
  std::uint64_t sum_ = 0;
};

// What each index should hold, from a caller that has read all the rows anyway. For an index that is not in the map,
// the check reads the rows itself.
using IndexSums = std::map<const Index*, EntrySum>;

// It borrows the plan. It does not report an index that is missing altogether.
class StorageCheck {
 public:
  virtual ~StorageCheck() = default;

  // The check of the pages. It is the longest step and needs no sums, so it can run while the rows are being read.
  static constexpr std::size_t kPagesStep = 0;
  [[nodiscard]] virtual std::size_t steps() const = 0;
  // Threads may take steps at once, each in a transaction on its own connection. False if it has reported a fault.
  virtual bool passes(std::size_t step, Connection& connection, Findings& findings, const IndexSums& sums) const = 0;
  // Reports committed writes that still lie outside the main storage, so that a copy of that alone would lack them.
  virtual void reportPendingWrites(Connection& connection, Findings& findings) const = 0;
  // One more reading connection to the same storage, published or not.
  [[nodiscard]] virtual std::unique_ptr<Connection> connect() const = 0;
};

}  // namespace tf
