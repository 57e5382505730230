// A session with a SQLite file. It has no users, and the file's own write lock is the writers' lock.
#pragma once

#include "core/target/session.h"
#include "core/target/target.h"

namespace tf {

// It borrows the target.
std::unique_ptr<Session> makeSqliteSession(const Target& target, const FilePath& path);

}  // namespace tf
