// Builds a migration in NAME.unfinished beside the target, and renames it into place.
#pragma once

#include "core/base/input_file.h"
#include "core/target/target.h"

namespace tf {

std::unique_ptr<Staging> stageSqliteFile(const Target& target, const FilePath& path, Start start);

}  // namespace tf
