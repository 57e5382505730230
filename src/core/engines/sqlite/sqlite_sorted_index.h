// Adds an index to a SQLite file from entries that are already in order, which spares SQLite the sort.
#pragma once

#include "core/engines/sqlite/sqlite_connection.h"

namespace tf {

// The pages go at the end of the file, through `file`, and count only once the header and the schema have them. Nobody
// else may be using the database, and no transaction may be open. Returns false, having done nothing, for an index
// that it cannot build, and for a file whose header is not as a migration writes it.
bool addSortedIndex(SqliteConnection& connection, int file, const Schema& schema, const Table& table,
                    const Index& index, const SortedEntries& entries,
                    std::size_t pageBytes = sqliteDialect().storageCosts().pageBytes);

}  // namespace tf
