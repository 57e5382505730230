// The check with which a script begins. It lists whatever would stop the script later, and then stops it at once.
#pragma once

#include "core/dialects/script_check.h"
#include "core/scripts/script_set.h"

namespace tf {

// Adds the .CHECK file, and returns the shell lines that use it. They end the script if its argument is --check.
// `filesCommand`, if any, prints what is wrong with the input files, and then fails.
std::string addCheck(ScriptSet& files, const Dialect& dialect, const ScriptRun& run,
                     std::string_view filesCommand = "");

}  // namespace tf
