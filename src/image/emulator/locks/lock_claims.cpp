#include "image/emulator/locks/lock_claims.h"

#include <algorithm>
#include <bit>

#include "image/emulator/store/value_rank.h"

namespace tf {
namespace {

constexpr Claim kPartOfDatabase{1};

// Says that the open locks entries of the set by an item whose index has that value in that bit.
Claim itemBitClaim(SetNumber set, std::size_t bit, std::size_t value) {
  return Claim{std::uint64_t{raw(set)} << 16 | bit << 1 | value};
}

// Equal values have one rank, however their signs are written.
Claim valueClaim(SetNumber set, const Lock& lock) {
  std::string text = rankOfValue(lock.type, lock.request.value);
  text.insert(text.begin(), {static_cast<char>(raw(set) >> 8), static_cast<char>(raw(set))});
  return Claim{hashBytes(asBytes(text)) | std::uint64_t{1} << 63};
}

void addClaims(const Model& model, const Lock& lock, LockClaims& claims) {
  const LockRequest& request = lock.request;
  const auto exclude = [&](Claim claim) {
    claims.own.insert(claim);
    claims.rivals.insert(claim);
  };
  if (!request.set) {
    exclude(Claim::WholeDatabase);
    claims.rivals.insert(kPartOfDatabase);
    return;
  }
  const SetNumber set = *request.set;
  claims.own.insert(kPartOfDatabase);
  claims.rivals.insert(Claim::WholeDatabase);
  // Every lock in the set has one of these two claims, and the other for a rival. A range counts as the whole set.
  if (!request.field || request.relation != LockRequest::Relation::Equal) {
    exclude(itemBitClaim(set, 0, 0));
    exclude(itemBitClaim(set, 0, 1));
    return;
  }
  // Locks by two items conflict, and the items' indexes differ in some bit.
  const std::size_t bits = std::max<std::size_t>(1, std::bit_width(model.set(set).fields.size() - 1));
  for (std::size_t bit = 0; bit < bits; ++bit) {
    const std::size_t value = indexOf(*request.field) >> bit & 1U;
    claims.own.insert(itemBitClaim(set, bit, value));
    claims.rivals.insert(itemBitClaim(set, bit, 1 - value));
  }
  exclude(valueClaim(set, lock));
}

}  // namespace

LockClaims claimsOf(const Model& model, std::span<const Lock> locks) {
  LockClaims claims;
  for (const Lock& lock : locks) addClaims(model, lock, claims);
  return claims;
}

}  // namespace tf
