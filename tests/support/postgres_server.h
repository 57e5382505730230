// A throwaway PostgreSQL on a Unix socket. It starts at its first use, and a missing server fails the test.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "support/process.h"

namespace tf::test {

class PostgresServer {
 public:
  static constexpr std::string_view kSuperuser = "tester";
  static PostgresServer& shared();
  // A second server takes seconds to start. Settings are written "name=value".
  explicit PostgresServer(std::vector<std::string> settings = {});
  PostgresServer(const PostgresServer&) = delete;
  PostgresServer& operator=(const PostgresServer&) = delete;
  ~PostgresServer();

  // Only the superuser gets in without a password.
  [[nodiscard]] std::string url(std::string_view database, std::string_view logon = kSuperuser) const;
  [[nodiscard]] const FilePath& socketFolder() const { return folder_.path(); }
  // As after a crash. It can be held to a size for each file, as a disk that is nearly full would hold it.
  void restart(std::optional<std::uint64_t> fileBytes = std::nullopt);
  // These take the place of the settings that it had.
  void restartWith(std::vector<std::string> settings);
  // Returns the new database's name.
  std::string createDatabase(std::string_view options = "");

 private:
  void start(std::optional<std::uint64_t> fileBytes);
  void stop();

  TempFolder folder_;
  std::vector<std::string> settings_;
  std::unique_ptr<Process> process_;
  unsigned databases_ = 0;
};

}  // namespace tf::test
