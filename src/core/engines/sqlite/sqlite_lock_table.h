// The lock table of a SQLite database, kept in the file NAME-locks beside it.
#pragma once

#include "core/base/input_file.h"
#include "core/target/lock_table.h"

namespace tf {

std::unique_ptr<LockTable> makeSqliteLockTable(const FilePath& database);

// Describes the clients that other processes have in it. It creates nothing.
std::vector<std::string> programsUsing(const FilePath& database);

}  // namespace tf
