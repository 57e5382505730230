// Checkpoints that never run beside a write. Before SQLite 3.51.3, 3.50.7 and 3.44.6, one that starts just as another
// connection's commit resets the log can leave pages out of the file for good: the "WAL-reset" bug.
#pragma once

#include <cstdint>
#include <string>

#include "core/base/clock.h"

struct sqlite3;

namespace tf {

struct Checkpoint {
  enum class Outcome : std::uint8_t { Complete, WriterAtWork, ReaderInTheWay, Failed };
  Outcome outcome = Outcome::Complete;
  std::string failure;
  int framesInLog = 0;
};

// The connection must have no transaction. It tries again while other connections are in the way.
Checkpoint checkpoint(sqlite3* database, Seconds patience);
// In place of SQLite's automatic checkpoints, and as often.
void checkpointAfterLargeCommits(sqlite3* database);

// Whether the log has commits that the file may lack. After a crash, SQLite no longer knows which it had copied.
bool hasUnfoldedCommits(sqlite3* database);
// The start of the log's shared index. Null unless the file is in write-ahead mode and the index can be mapped.
const volatile std::uint32_t* walIndexOf(sqlite3* database);

}  // namespace tf
