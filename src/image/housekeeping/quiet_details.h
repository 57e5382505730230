// A transaction during which no one writes to some details. Readers go on.
#pragma once

#include "core/base/clock.h"
#include "core/target/target.h"

namespace tf {

// It has libot's writer turn too. Destroying it rolls back what is not committed.
class QuietDetails {
 public:
  // `tables` are qualified names. Throws an output error if other writers do not let go in time.
  QuietDetails(const Target& target, Connection& connection, std::string schema, const std::vector<std::string>& tables,
               Seconds longestWait);

  // So that libot's readers see it at once.
  void commit();

 private:
  Connection& connection_;
  std::string schema_;
  bool onServer_;
  std::unique_ptr<Transaction> transaction_;
};

}  // namespace tf
