// Has a base to itself, as an open in mode 3 would, for a program that removes it or changes its structure.
#pragma once

#include "core/target/lock_table.h"

namespace tf {

// While it lives, DBOPEN is refused. End the connection's transaction before destroying it.
class SoleUse {
 public:
  // The connection must have no transaction. Throws an output error that lists the programs that have the base open.
  SoleUse(const Target& target, const std::shared_ptr<Connection>& connection, const Plan& plan);
  SoleUse(const SoleUse&) = delete;
  SoleUse& operator=(const SoleUse&) = delete;
  ~SoleUse();

 private:
  std::unique_ptr<LockTable> table_;
};

// Throws what SoleUse would, but keeps no one out and creates nothing.
void requireNotOpen(const Target& target, const std::shared_ptr<Connection>& connection, const Plan& plan);

}  // namespace tf
