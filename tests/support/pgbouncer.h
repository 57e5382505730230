// A throwaway PgBouncer on a Unix socket, in front of a test server. It lets the superuser in without a password.
#pragma once

#include "support/postgres_server.h"

namespace tf::test {

class PgBouncer {
 public:
  // `settings` are lines of its configuration file, such as "pool_mode = transaction".
  PgBouncer(const PostgresServer& server, std::string_view settings);

  [[nodiscard]] std::string url(std::string_view database) const;

 private:
  TempFolder folder_;
  std::unique_ptr<Process> process_;
};

}  // namespace tf::test
