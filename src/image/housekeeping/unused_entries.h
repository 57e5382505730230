// The entries of one automatic master that nothing refers to: no detail, and no foreign key that others have added.
#pragma once

#include "core/transfer/target_rows.h"

namespace tf {

// A list of sequence numbers as SQL: "3,4,9".
using NumberList = std::string;

// It borrows what the live table does.
class UnusedEntries {
 public:
  UnusedEntries(const LiveTable& master, const Plan& plan);

  // In order, and in lists that are short enough for a statement. It needs a transaction.
  [[nodiscard]] std::vector<NumberList> find() const;
  // Those that are still unused, and that no other transaction has locked. They then stay so until this one ends.
  [[nodiscard]] NumberList claim(const NumberList& numbers) const;
  // With their kept bytes. Throws an output error if one stays.
  void remove(const NumberList& numbers) const;

 private:
  LiveTable master_;
  std::string name_;
  std::string sequence_;
  // A condition on the row master$.
  std::string isUnused_ = "1 = 1";
};

}  // namespace tf
