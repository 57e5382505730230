// What to look at before a SQLite file is removed or replaced.
#pragma once

#include "core/base/input_file.h"
#include "core/dialects/dialect.h"

namespace tf {

// Where a run builds the file.
FilePath unfinishedFileOf(const FilePath& database);
// The database that a stopped migration was loading there. Empty if it had not named it yet, or stopped in mid-write.
std::string nameInUnfinished(const FilePath& file);

// Defines `require_idle FILE`, which stops if libot has the file open or a run is building it anew.
extern const std::string_view kRequireIdleFunction;

// Fails unless one of the plans names all that is in the file.
Statements requireOnlyOwnObjects(const std::vector<const Plan*>& plans);

}  // namespace tf
