// A throwaway PostgreSQL on a Unix socket. It starts at its first use, and a missing server fails the test.
#pragma once

#include <memory>
#include <string>

#include "support/process.h"

namespace tf::test {

class PostgresServer {
 public:
  static constexpr std::string_view kSuperuser = "tester";
  static PostgresServer& shared();
  PostgresServer(const PostgresServer&) = delete;
  PostgresServer& operator=(const PostgresServer&) = delete;
  ~PostgresServer();

  // Only the superuser gets in without a password.
  [[nodiscard]] std::string url(std::string_view database, std::string_view logon = kSuperuser) const;
  [[nodiscard]] const FilePath& socketFolder() const { return folder_.path(); }
  // Returns the new database's name.
  std::string createDatabase(std::string_view options = "");

 private:
  PostgresServer();

  TempFolder folder_;
  std::unique_ptr<Process> process_;
  unsigned databases_ = 0;
};

}  // namespace tf::test
