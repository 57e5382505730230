// What about a MySQL or MariaDB server would stop a script.
#pragma once

#include "core/dialects/script_check.h"

namespace tf {

// Many of the statements are meant to fail, so the client must go on after an error.
std::string mysqlCheckQueries(const ScriptRun& run);

}  // namespace tf
