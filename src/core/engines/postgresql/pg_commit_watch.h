// Notices commits to PostgreSQL: at once by libot's notifications, and plain SQL's by the server's snapshot.
#pragma once

#include <chrono>
#include <vector>

#include "core/engines/postgresql/pg_client.h"
#include "core/target/connection.h"

namespace tf {

// It borrows the client.
class PgCommitWatch {
 public:
  explicit PgCommitWatch(PgClient& client) : client_(client) {}
  ChangeMark mark(std::string_view schema);

 private:
  using Clock = std::chrono::steady_clock;
  enum class Listening : std::uint8_t { NotYet, Yes, Refused };

  void listen();
  void catchUp();
  void compareSnapshots();

  PgClient& client_;
  Listening listening_ = Listening::NotYet;
  std::vector<std::string> schemas_;
  // It differs whenever any transaction on the server has ended after writing.
  std::string snapshot_;
  std::uint64_t otherChanges_ = 0;
  std::uint64_t heard_ = 0;
  Clock::time_point polledAt_;
  Clock::time_point comparedAt_;
};

}  // namespace tf
