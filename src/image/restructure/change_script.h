// A structure change as a script, to be read first and run later.
#pragma once

#include "core/scripts/script_set.h"
#include "image/restructure/planned_change.h"

namespace tf {

// The SQL holds the converted rows, and refuses to run if the old ones have changed. `connection` must still be in the
// transaction that the change was planned in. Returns the paths written.
std::vector<std::string> writeChangeScript(PlannedChange& planned, const ChangeRequest& request, const Target& target,
                                           Connection& connection, ScriptOptions options, Progress& progress);

}  // namespace tf
