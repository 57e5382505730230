// Holds a mode and locks by posting them on the target's board.
#pragma once

#include "image/emulator/locks/lock_holder.h"

namespace tf {

// Throws a Refusal if a mode on the board forbids this one. It borrows the base.
std::unique_ptr<LockHolder> holdOnBoard(SqlBase& base, OpenMode mode, std::optional<Seconds> longestWait);

}  // namespace tf
