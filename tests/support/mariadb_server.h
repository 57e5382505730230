// A throwaway MariaDB on a Unix socket. It starts at its first use, and a missing server fails the test.
#pragma once

#include <memory>

#include "support/process.h"
#include "support/test_database.h"

namespace tf::test {

class MariadbServer {
 public:
  static constexpr std::string_view kSuperuser = "root";
  static MariadbServer& shared();
  // A second server takes seconds to start. The options are mariadbd's.
  explicit MariadbServer(const std::vector<std::string>& options = {});

  [[nodiscard]] std::string socket() const { return folder_ / "socket"; }
  // Runs several statements, returns the last one's rows, and throws if one fails.
  // NOLINTNEXTLINE(modernize-use-nodiscard): statements are run for their effect too.
  QueryResult query(const std::string& sql, const Account& account = {std::string(kSuperuser)}) const;
  // A migration's schema is a whole database here, so tests take the server in turn.
  void dropEverything() const;

 private:
  TempFolder folder_;
  std::unique_ptr<Process> process_;
};

}  // namespace tf::test
