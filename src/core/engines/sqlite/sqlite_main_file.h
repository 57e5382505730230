// SQLite's own handle on a database's file. Closing any other would drop this process's locks on the file.
#pragma once

#include <sqlite3.h>

namespace tf {

// Null if no file is open.
inline sqlite3_file* mainFileOf(sqlite3* database) {
  sqlite3_file* file = nullptr;
  sqlite3_file_control(database, "main", SQLITE_FCNTL_FILE_POINTER, static_cast<void*>(&file));
  return file != nullptr && file->pMethods != nullptr ? file : nullptr;
}

}  // namespace tf
