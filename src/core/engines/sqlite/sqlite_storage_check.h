// Holds a SQLite file's indexes against their tables, and has SQLite check its pages. It reads through SQLite alone, so
// it shares no code with the writer of index pages.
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

// What the tables' rows call for, from a caller that has read them all anyway. The check reads the rows for any other.
using IndexSums = std::map<const Index*, EntrySum>;

// It borrows the plan. An index that is not there is no concern of its own.
class SqliteStorageCheck {
 public:
  SqliteStorageCheck(Connection& connection, const Plan& plan);

  // The check of the pages, which is the longest step and has no use for sums.
  static constexpr std::size_t kPagesStep = 0;
  [[nodiscard]] std::size_t steps() const { return steps_.size(); }
  // Threads may take steps at once, each in a transaction on its own connection. False if it has reported a fault.
  bool passes(std::size_t step, Connection& connection, Findings& findings, const IndexSums& sums = {}) const;

 private:
  // Without an index it is for all of the table's, and without a table for the file's pages.
  struct Step {
    const Table* table = nullptr;
    const Index* index = nullptr;
  };
  [[nodiscard]] std::optional<Finding> faultAt(const Step& step, Connection& connection, const IndexSums& sums) const;

  std::vector<const Table*> tables_;
  std::vector<Step> steps_;
};

}  // namespace tf
