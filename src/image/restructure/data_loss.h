// The data that a change would lose, for which it needs --force.
#pragma once

#include "core/base/findings.h"
#include "core/plan/plan.h"

namespace tf {

// Counts the rows that one cause affects.
struct RowTally {
  std::uint64_t rows = 0;
  SequenceNumber first{};

  void add(SequenceNumber row) {
    if (rows++ == 0) first = row;
  }
};

struct DataLoss {
  std::string set;
  std::string item;
  RowTally tally;
  // In the message it follows the count of rows: "with a value that X4 cannot hold".
  std::string which;
  // In the message it follows "--force": "cuts them".
  std::string remedy;
};

class DataLosses {
 public:
  // It ignores a loss of no rows.
  void add(DataLoss loss);
  void add(const DataLosses& more);
  // Reports each one. Throws a usage error if there are any, unless `force`.
  void report(bool force, Findings& findings) const;

 private:
  std::vector<DataLoss> losses_;
};

}  // namespace tf
