// A SQLite file's write-ahead log. Until a checkpoint has folded all of it into the file, a copy of the file alone is
// stale or malformed.
#pragma once

#include <string>

#include "core/base/findings.h"
#include "core/base/input_file.h"
#include "core/target/connection.h"

namespace tf {

class SqliteConnection;

bool isLogging(Connection& connection);
// With any symbolic link followed.
std::string pathOfFile(Connection& connection);

// In this mode readers and the writer do not block each other. False if the file was in it already, or cannot be.
bool startWriteAheadLog(Connection& connection);
// The file stays as it is if it is open elsewhere.
void endWriteAheadLog(Connection& connection) noexcept;

// As Session::foldLog().
void requireFoldedLog(const FilePath& path, Findings& findings);
// For a program that only reads.
void reportUnfoldedLog(SqliteConnection& connection, Findings& findings);

// Makes a writing connection's checkpoints, and a last one when it is destroyed. The connection must outlive it.
class LogKeeper {
 public:
  explicit LogKeeper(SqliteConnection& connection);
  LogKeeper(const LogKeeper&) = delete;
  LogKeeper& operator=(const LogKeeper&) = delete;
  ~LogKeeper();

  // From now on, a last checkpoint that falls short is told to this function.
  static void complainTo(void (*complain)(const std::string&));
  // For a process that ends with connections open, none of which may be in use. It rolls back their transactions and
  // folds their logs. Afterwards they can only read.
  static void finishAll() noexcept;
  // The same, where one may be in use: it only complains.
  static void abandonAll() noexcept;

 private:
  SqliteConnection& connection_;
};

// Before the mode ends, which would fold the log too, but with the readers shut out.
void foldLogIfFree(SqliteConnection& connection) noexcept;

}  // namespace tf
