// Older spellings.
#pragma once

#include "image/emulator/store/writers_lock.h"

namespace tf {

using TurnKey = WritersLockKey;
using TurnWatcher = WaitWatcher;
inline std::vector<TurnKey> turnsOfThisThread() { return writersLocksOfThisThread(); }

}  // namespace tf
