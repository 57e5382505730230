// What -d means to the programs that write scripts: a database's name or its root file.
#pragma once

#include <optional>

#include "core/scripts/script_set.h"

namespace tf {

// The name itself, or that in the root file. Empty, for any database, if -d was not given.
std::string nameMeantBy(const std::string& given);

// From the plan file in the current folder or in `folder`, or else from the catalog of a live target. An exact
// name wins over one that is more or less qualified, and the target's dialect over another.
std::optional<ScriptPlan> findScriptPlan(const std::string& database, const FilePath& folder,
                                         const std::string& target);

}  // namespace tf
