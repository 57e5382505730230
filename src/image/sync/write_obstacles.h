// Rights and publications that would make a server refuse the writes of a sync. Both of these need a transaction.
#pragma once

#include "image/sync/set_changes.h"

namespace tf {

// The places in Plan::tables of those tables that might refuse some kind of write.
std::vector<std::size_t> restrictedTables(Connection& connection, const Dialect& dialect, const StoredCatalog& catalog);

// Only for the kinds of write that the changes call for, which must be complete. It writes nothing.
Obstacles obstaclesToWrites(Connection& connection, const StoredCatalog& catalog,
                            const std::vector<std::size_t>& restricted, const std::vector<SetChanges>& changes);

}  // namespace tf
