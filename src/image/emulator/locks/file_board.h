// A board in a file beside a SQLite database. Kernel locks on the file tell which seats are alive.
#pragma once

#include "core/base/input_file.h"
#include "core/target/lock_table.h"

namespace tf {

std::unique_ptr<Board> openFileBoard(const FilePath& database, BoardRole role);

}  // namespace tf
