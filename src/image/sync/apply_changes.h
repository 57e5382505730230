// Writes what a comparison found, and reads it back.
#pragma once

#include <future>

#include "core/target/live_edit.h"
#include "image/sync/set_changes.h"

namespace tf {

// Writes `changes`, one for each of the plan's tables, in the edit's transaction, and updates the plan's counts and
// digests. The caller stores the plan, and resumes the automation of the tables that changed. Throws an output error if
// a row does not read back.
//
// It writes the details' deletions and the edits, and then waits for `mayGoOn`, by when the changes must be complete.
// If that is false it returns nothing, and the transaction must be rolled back.
std::optional<std::vector<Cascade>> applyChanges(LiveEdit& edit, const Dialect& dialect, const Source& source,
                                                 StoredCatalog& catalog, const std::vector<SetChanges>& changes,
                                                 const std::shared_future<bool>& mayGoOn, const Job& job);

// Reads every table whole, since a trigger can change any row at any later step. The output error names `suspects`.
void verifyChanges(Connection& connection, const Dialect& dialect, const StoredCatalog& catalog,
                   const std::vector<std::string>& suspects, Progress& progress);

}  // namespace tf
