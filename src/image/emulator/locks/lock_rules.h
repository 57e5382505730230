// TurboIMAGE's rules on which locks and open modes exclude one another.
#pragma once

#include <optional>

#include "image/emulator/locks/lock_holder.h"

namespace tf {

// A request with its item's type, so that it can be judged without the base's model.
struct Claim {
  LockRequest request;
  ItemType type = ItemType::X;
  friend bool operator==(const Claim&, const Claim&) = default;
};

// The values are DBLOCK's conditions.
enum class LockConflict : std::uint8_t { Base = 20, Set = 22, EntriesInSet = 23, OtherItem = 24, SameEntries = 25 };

// Drops the parts of the request that mean nothing.
Claim claimFor(const Model& model, LockRequest request);
// By set, then by lower bound.
bool takenBefore(const Claim& left, const Claim& right);
std::optional<LockConflict> conflictBetween(const Claim& wanted, const Claim& other);
// Whether an entry lock's range has this value of its item.
bool inRange(const Claim& claim, Bytes value);

// What DBOPEN reports for `wanted` while another open has `held`, unless the two go together.
std::optional<Refusal> modeClash(OpenMode wanted, OpenMode held);

}  // namespace tf
