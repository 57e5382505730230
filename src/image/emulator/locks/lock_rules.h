// TurboIMAGE's rules on which locks and open modes exclude one another.
#pragma once

#include <optional>

#include "image/emulator/locks/lock_holder.h"

namespace tf {

// A request with its item's type, so that it can be compared with others without the base's model.
struct Lock {
  LockRequest request;
  ItemType type = ItemType::X;
  friend bool operator==(const Lock&, const Lock&) = default;
};

// The values are DBLOCK's conditions.
enum class LockConflict : std::uint8_t { Base = 20, Set = 22, EntriesInSet = 23, OtherItem = 24, SameEntries = 25 };

// A lock on a base or a set keeps nothing of the request's field, relation and value.
Lock lockFor(const Model& model, LockRequest request);
// By set, then by lower bound.
bool takenBefore(const Lock& left, const Lock& right);
std::optional<LockConflict> conflictBetween(const Lock& wanted, const Lock& other);
// Whether an entry lock's range has this value of its item.
bool inRange(const Lock& lock, Bytes value);

// What DBOPEN reports for `wanted` while another open has `held`, unless the two go together.
std::optional<Refusal> modeClash(OpenMode wanted, OpenMode held);

}  // namespace tf
