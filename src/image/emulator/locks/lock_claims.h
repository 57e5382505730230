// Locks as claims (see LockTable), so that a request can find that nothing is in its way without reading the table.
// Whenever two locks conflict, each has a claim among the other's rivals. The converse need not hold.
#pragma once

#include <span>

#include "core/target/lock_table.h"
#include "image/emulator/locks/lock_rules.h"

namespace tf {

struct LockClaims {
  Claims own;
  Claims rivals;
};

LockClaims claimsOf(const Model& model, std::span<const Lock> locks);

}  // namespace tf
