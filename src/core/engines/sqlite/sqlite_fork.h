// Lets a forked child open a SQLite file that its parent has open.
#pragma once

namespace tf {

// SQLite keeps one record of a process's locks for each file. A child inherits the record but not the locks, so it
// would wait for a writer that is not there, or lose its changes when its parent removed a log that seemed unused.
// After this call, each child starts with no record. It must still leave the inherited connections alone.
void separateSqliteFilesAtFork();

}  // namespace tf
