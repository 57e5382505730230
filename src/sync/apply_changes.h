// Writes what a comparison found, and reads it back.
#pragma once

#include <future>

#include "sync/set_changes.h"

namespace tf {

// `changes` has one for each of the plan's tables. Brings the plan's counts and digests up to date, and leaves storing
// it to the caller. It needs the edit's transaction, and throws an output error if a row does not read back.
// It writes the details' deletions and the edits before it waits for the completion of the changes.
void applyChanges(LiveEdit& edit, const Dialect& dialect, const Source& source, StoredCatalog& catalog,
                  const std::vector<SetChanges>& changes, const std::shared_future<void>& completion, const Job& job);

}  // namespace tf
