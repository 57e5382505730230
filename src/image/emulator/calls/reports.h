// The trace of calls.
#pragma once

#include "image/emulator/calls/caller.h"

namespace tf {

// Writes a line for this thread's latest call, if a level that is on wants it.
void traceCall(InParameter status) noexcept;

}  // namespace tf
