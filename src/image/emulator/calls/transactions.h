// Ending a transaction, which DBCLOSE does too.
#pragma once

#include "image/emulator/calls/open_base.h"

namespace tf {

enum class Ending : std::uint8_t { Commit, Undo };

// Ends the open's transaction in every base that takes part, even if the commit fails.
void endTransaction(OpenBase& open, Ending ending);

}  // namespace tf
