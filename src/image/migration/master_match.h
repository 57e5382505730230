// Pairs a master's entries with a live table's rows. Secondaries move when a new primary claims their slot, so a master
// is matched by key, never by record number.
#pragma once

#include "core/transfer/record_match.h"
#include "rootfile/source/source.h"

namespace tf {

// It needs a transaction, and leaves out the entries that repeat a key. The records that it gives have only their
// numbers and bytes. From the first row that is out of the master's serial order, it needs 8 bytes for each entry.
void matchMasters(const Source& source, const LiveTable& live, RecordMatches& matches, Progress& progress);

}  // namespace tf
