// A SQLite file, which holds one database.
#pragma once

#include "core/base/input_file.h"
#include "core/target/target.h"

namespace tf {

std::unique_ptr<Target> makeSqliteTarget(const FilePath& path);

// By its first bytes.
bool isSqliteFile(const FilePath& path);

}  // namespace tf
