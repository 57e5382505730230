// A path's index entries, in order. Its chains are that order already, so only the master's keys need sorting.
#pragma once

#include "core/transfer/target_rows.h"
#include "image/migration/set_source.h"

namespace tf {

// Empty unless the path is undamaged and has places, and the rows are numbered by record. `master` must hold its rows.
// The result borrows everything.
SortedEntries entriesOfPathIndex(const Source& source, const Plan& plan, const SourceRows& detail, PathNumber path,
                                 const LiveTable& master);

}  // namespace tf
