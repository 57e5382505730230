// What a change to a migration in a SQLite file must know of users' objects.
#pragma once

#include "core/target/editor.h"
#include "core/target/target.h"

namespace tf {

std::unique_ptr<Editor> makeSqliteEditor(const Target& target);

}  // namespace tf
