// What a change would cost, and so needs --force.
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

struct Stake {
  std::string set;
  std::string item;
  RowTally tally;
  // It follows the count: "with a value that X4 cannot hold".
  std::string which;
  // It follows "--force": "cuts them".
  std::string remedy;
};

class Stakes {
 public:
  // It ignores a stake of no rows.
  void add(Stake stake);
  void add(const Stakes& more);
  // Reports each one. Throws a usage error if there are any, unless `force`.
  void settle(bool force, Findings& findings) const;

 private:
  std::vector<Stake> stakes_;
};

}  // namespace tf
