// A live edit of a SQLite file, in write-ahead mode for as long as it lasts.
#pragma once

#include "core/target/live_edit.h"

namespace tf {

// A rehearsal leaves the journal mode alone, so that the file keeps its bytes.
std::unique_ptr<LiveEdit> editSqlite(std::unique_ptr<Connection> connection, EditPurpose purpose);

}  // namespace tf
