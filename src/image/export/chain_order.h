// A detail's entries chain by chain, as a program that reads the master serially would meet them.
#pragma once

#include "image/export/entry_store.h"

namespace tf {

// By its number, its search item or its master; the empty name is the primary path. Nothing if the set has no paths
// and none was named. Throws a usage error that lists the paths.
std::optional<PathNumber> findPath(const Model& model, const Set& set, std::string_view name);

// Chains without a master entry come last, in the order of their keys' bytes. Needs 16 bytes for each master entry.
void scanInChainOrder(EntryStore& store, SetNumber set, PathNumber path, Findings& findings,
                      const EntryConsumer& consume);

}  // namespace tf
