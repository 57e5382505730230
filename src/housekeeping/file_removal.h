// What a script needs before it removes or replaces a SQLite file.
#pragma once

#include "dialects/dialect.h"

namespace tf {

// Defines `require_idle FILE`, which stops if libot has the file open or a run is building it anew.
extern const std::string_view kRequireIdleFunction;

// Fails unless one of the plans names all that is in the file.
Statements requireOnlyOwnObjects(const std::vector<const Plan*>& plans);

}  // namespace tf
