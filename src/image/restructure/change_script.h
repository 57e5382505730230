// The files of tisqlchg -x: SQL that makes a change in one transaction, and a shell script that runs it.
#pragma once

#include "core/base/output_file.h"
#include "core/scripts/script_set.h"
#include "core/target/connection.h"

namespace tf {

// No file appears before finish(). It borrows the plan.
class ChangeScript {
 public:
  // `purpose` is a sentence without its full stop, and `comments` are whole lines of SQL to follow it.
  ChangeScript(const Dialect& dialect, const Plan& plan, ScriptOptions options, std::string purpose,
               std::string_view comments = "");

  // Its statements go into the SQL file.
  [[nodiscard]] Connection& connection() { return *connection_; }
  void comment(std::string_view sentence);
  // Returns the paths written.
  std::vector<std::string> finish();

 private:
  const Dialect& dialect_;
  const Plan& plan_;
  ScriptOptions options_;
  std::string purpose_;
  FilePath sqlPath_;
  OutputFile sql_;
  std::unique_ptr<Connection> connection_;
};

// Makes the script fail unless the table then has the rows that `live` sees now.
void requireSameRows(Connection& live, Connection& script, const Dialect& dialect, const Schema& schema,
                     const Table& table);

}  // namespace tf
