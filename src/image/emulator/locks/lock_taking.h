// How an open gets its locks: by claims where nothing is in the way, and otherwise by reading the table and queueing.
#pragma once

#include <span>

#include "image/emulator/locks/own_opens.h"

namespace tf {

// The mode's record, and one for each lock.
inline std::size_t settledRecords(const OwnOpen& open) { return 1 + open.held.size(); }

// These add to the open's locks, of which `wanted` must have none. The open has a slot.

// Takes them all or none. Either way the open is left with their claims.
bool takeByClaims(OwnOpen& open, const Model& model, std::span<const Lock> wanted);
// Takes them in order, and throws a Refusal at the first that it cannot have. The caller then removes the wait's
// records.
void takeInTurn(OwnOpen& open, std::span<const Lock> wanted, Waiting waiting, std::optional<Seconds> longestWait);

// Whether the open's wait for a writers' lock closes a cycle of such waits.
bool isInCycleOfWriters(const OwnOpen& open, WritersLockKey wanted);

}  // namespace tf
