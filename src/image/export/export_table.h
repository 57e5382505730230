// The columns of an export. They depend on the rules and the data, and never on where the entries come from.
#pragma once

#include "core/plan/plan.h"
#include "image/export/entry_store.h"

namespace tf {

// The set's table as SQLite would have it, but never folded. Where a key's type depends on the data, this reads the
// master and its details.
Table exportTableFor(EntryStore& store, SetNumber set, const Rules& rules, Findings& findings);

}  // namespace tf
