// Which record a new entry gets. The high-water mark is never stored: each number up to it is in use, on the delete
// chain, or no higher than the last one migrated. So a rollback leaves no gap, as a sequence would.
#pragma once

#include "image/emulator/store/sql_writer/written_table.h"

namespace tf {

// A number from the delete chain leaves it, but plain SQL may have taken that number since. Throws a Refusal when the
// numbers run out.
RecordNumber claimRecord(WrittenTable& set, RecordChoice choice);
// Of a detail whose row has been deleted.
void releaseRecord(WrittenTable& detail, RecordNumber record);

}  // namespace tf
