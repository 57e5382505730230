// A libpq connection that readers and writers share. It has one statement under way at a time.
#pragma once

#include <memory>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "core/engines/postgresql/pg_connect.h"
#include "core/target/connection.h"
#include "core/target/uninherited.h"
#include "core/values/cell.h"

struct pg_result;

namespace tf {

class PgClient {
 public:
  struct Clearer {
    void operator()(pg_result* result) const;
  };
  using Result = std::unique_ptr<pg_result, Clearer>;

  // A COPY or a fetch that is under way. It has to end before anything else can be sent.
  class Occupant {
   public:
    virtual ~Occupant() = default;
    virtual void vacate() = 0;
  };

  PgClient(const Secret& url, std::string description);

  // Sends a statement whose results come in binary. `occupant` is asked to collect them if it has not by the next.
  void send(const std::string& sql, Row parameters, Occupant* occupant);
  // Waits for the result of what was sent. A COPY gives one result as it starts and another after endCopy().
  Result receive();
  Result run(const std::string& sql, Row parameters = {});
  // The same, but a statement that comes a second time is prepared.
  Result runRecurring(const std::string& sql, Row parameters);
  void sendRecurring(const std::string& sql, Row parameters, Occupant& occupant);
  // As Connection::pipeline() says.
  std::vector<Result> runPipeline(std::span<const Command> commands);

  [[nodiscard]] bool inTransaction() const;
  // As Connection::watchStatements() says.
  StatementWatcher* watchStatements(StatementWatcher* watcher) { return std::exchange(watcher_, watcher); }
  // Without waiting, takes in the notifications that have arrived.
  void poll();
  // Counts the notifications to this client, and this process's changes and rollbacks through any client.
  [[nodiscard]] std::uint64_t changesHeardOf() const;
  // Notifications about other schemas are then not counted.
  void heed(std::string_view schema);

  void sendCopyData(Bytes data);
  void endCopy();
  [[nodiscard]] bool isOccupiedBy(const Occupant& occupant) const { return occupant_ == &occupant; }
  // For an occupant's destructor: cancels its COPY, or drops its result.
  void abandon(const Occupant& occupant) noexcept;

 private:
  class Pipeline;

  [[noreturn]] void fail(const pg_result* result = nullptr) const;
  // With a name, `sql` is ignored.
  void dispatch(const std::string& name, const std::string& sql, Row parameters);
  // Null between one statement's results and the next one's.
  Result nextResult();
  void cancelStatement();
  void dropStaleStatements();
  // Empty the first time.
  std::string preparedName(const std::string& sql);
  void noteCommand(std::string_view tag);
  void takeNotifications();

  std::string description_;
  PgHandle connection_;
  Uninherited socket_;
  Occupant* occupant_ = nullptr;
  StatementWatcher* watcher_ = nullptr;
  // The watcher has had the statement under way cancelled.
  bool isDeadlocked_ = false;
  // While a statement is under way, libpq does not tell.
  bool sentInTransaction_ = false;
  std::unordered_map<std::string, std::string> preparedNames_;
  // The server's statements may no longer match the tables.
  bool preparedAreStale_ = false;
  bool lastFailureWasStale_ = false;
  std::uint64_t everPrepared_ = 0;
  std::vector<std::string> heeded_;
  std::uint64_t notifications_ = 0;
};

}  // namespace tf
