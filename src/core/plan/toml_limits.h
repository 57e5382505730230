// Bounds on the shape of a rules file. toml++ recurses once for each part of a dotted key, and searches a list of all
// tables for each new one, so these are checked before it sees the text.
#pragma once

#include "core/plan/rules.h"

namespace tf {

// Throws an input error that names the line.
void requireTomlWithinLimits(const Rules& rules);

}  // namespace tf
