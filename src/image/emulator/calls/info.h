// DBINFO.
#pragma once

#include "image/emulator/calls/open_base.h"

namespace tf {

// Fills the buffer, and returns how many halfwords that took. Throws a Refusal, and then leaves the buffer alone.
std::size_t answerInfo(OpenBase& base, InParameter qualifier, std::int16_t mode, OutParameter buffer);

}  // namespace tf
