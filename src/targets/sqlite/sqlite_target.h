// A SQLite file, which holds one database.
#pragma once

#include "base/input_file.h"
#include "targets/target.h"

namespace tf {

std::unique_ptr<Target> makeSqliteTarget(const FilePath& path);

// By its first bytes.
bool isSqliteFile(const FilePath& path);

}  // namespace tf
