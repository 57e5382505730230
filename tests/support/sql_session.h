// A plain SQL application's connection to SQLite or PostgreSQL, which lasts from one statement to the next.
#pragma once

#include <memory>

#include "support/test_database.h"

struct pg_conn;
struct sqlite3;

namespace tf::test {

class SqlSession {
 public:
  SqlSession(Engine engine, const std::string& address);
  // This one finds the schema's tables without a prefix, and waits for a busy file.
  SqlSession(const TestDatabase& target, std::string_view schema);

  // Runs several statements, and returns the last one's rows. If trying again may help, the Error's cause is Deadlock,
  // or Busy for a locked file or a serialization failure.
  QueryResult query(const std::string& sql);
  // Ends the transaction, if there is one.
  void rollBack();

 private:
  std::shared_ptr<sqlite3> file_;
  std::shared_ptr<pg_conn> server_;
};

}  // namespace tf::test
