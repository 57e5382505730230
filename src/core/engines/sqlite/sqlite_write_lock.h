// Tells who has a SQLite file's write lock. It asks the kernel's list of locks, since opening and closing the file
// would drop this process's own.
#pragma once

#include "core/base/input_file.h"
#include "core/target/lock_table.h"

namespace tf {

// Its id, pid and program. Nothing if no process that this one can see has the lock.
std::optional<LockClient> processWriting(const FilePath& database);

}  // namespace tf
