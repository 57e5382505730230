// What an engine does for a program that works in a finished migration beside other programs: logging on, rights, the
// writers' lock, and noticing changes. An engine with no users and no row locks implements only the pure functions.
#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <set>
#include <string>
#include <thread>
#include <vector>

#include "core/base/clock.h"
#include "core/base/findings.h"
#include "core/plan/catalog_tables.h"
#include "core/target/connection.h"

namespace tf {

struct Identity {
  // Equal for all sessions with one database, however their addresses spell it, and in every process.
  std::string database;
  // The engine's name for the user. Empty where it has no users.
  std::string user;

  bool operator==(const Identity&) const = default;
};

enum class Privilege : std::uint8_t { Select, Insert };

// What a query does about a row that another writer has locked.
enum class LockedRows : std::uint8_t { Wait, Skip };

// For a process that ends with connections open. Either function deals with all of the engine's connections.
struct ExitCleanup {
  // None of them may be in use. It rolls back their transactions, and they can then only read.
  void (*finish)() noexcept;
  // For when one may be in use. It only reports what is left undone.
  void (*abandon)() noexcept;
};

// It borrows its target, and serves one schema, and one thread at a time. The connection is an argument because
// sessions of one Identity share a connection while they are in one transaction.
class Session {
 public:
  using Wrapper = std::function<std::unique_ptr<Connection>(std::unique_ptr<Connection>)>;
  // Calls its argument until that returns true, or throws.
  using Retry = std::function<void(const std::function<bool()>&)>;

  virtual ~Session() = default;

  // Logging on. The connection suits an application that stays connected, and may fork. Every statement, from the
  // first, goes through what `wrap` returns.
  [[nodiscard]] virtual std::unique_ptr<Connection> logOn(const Wrapper& wrap) = 0;
  // After logOn() has failed: whether the engine is there, so that another user might get in.
  [[nodiscard]] virtual bool takesLogons() const { return false; }
  // The roles that were made for this schema, then those of schemas with a longer or shorter name. Any user may ask.
  [[nodiscard]] virtual std::vector<std::string> rolesOf(Connection& /*connection*/,
                                                         std::string_view /*schema*/) const {
    return {};
  }
  // Asks the engine, after a failure, whether the connection still works.
  [[nodiscard]] virtual bool isConnected(Connection& /*connection*/) const { return true; }

  // Identity and rights. These need logOn().
  [[nodiscard]] virtual Identity identity(Connection& connection) const = 0;
  [[nodiscard]] virtual bool owns(Connection& connection, std::string_view schema) const = 0;
  [[nodiscard]] virtual bool mayUse(Connection& /*connection*/, std::string_view /*schema*/, CatalogTable /*table*/,
                                    Privilege /*privilege*/) const {
    return true;
  }
  // The function that does, with the owner's rights, what mayUse() denies. See dialects/upkeep_function.h.
  [[nodiscard]] virtual bool mayCallUpkeep(Connection& /*connection*/, std::string_view /*schema*/) const {
    return false;
  }
  // Whether ChainKeeping::storedCount() gives what this user would get by counting, and the user may ask for it, be it
  // directly or through the upkeep function.
  [[nodiscard]] virtual bool mayUseStoredCounts(Connection& /*connection*/, const Schema& /*schema*/,
                                                const Table& /*table*/, bool /*throughUpkeep*/) const {
    return true;
  }
  // The columns that the user may not read, as "TABLE.COLUMN".
  [[nodiscard]] virtual std::set<std::string> hiddenColumns(Connection& /*connection*/,
                                                            std::string_view /*schema*/) const {
    return {};
  }

  // The writers' lock. One transaction at a time has a schema's, and keeps it to its end. This begins `transaction` if
  // it is null, and takes the lock unless the transaction has it. All waiting is left to `retry`.
  virtual void takeWritersLock(Connection& connection, std::string_view schema,
                               std::unique_ptr<Transaction>& transaction, const Retry& retry) const = 0;
  // For `retry`, between two tries. It returns sooner if the lock may have come free, and uses no connection.
  virtual void pauseForWritersLock(std::chrono::microseconds longest) const { std::this_thread::sleep_for(longest); }
  // A transaction that may change single rows without that lock. Null if the engine has no row locks.
  [[nodiscard]] virtual std::unique_ptr<Transaction> beginUnlocked(Connection& /*connection*/) const { return nullptr; }
  // Ends a SELECT, and keeps other writers from its rows until the transaction ends.
  [[nodiscard]] virtual std::string_view rowLockClause(LockedRows /*locked*/) const { return ""; }
  // A transaction that has the writers' lock, and also keeps plain SQL from writing to these tables, which are
  // qualified names. Readers go on. Null if other writers do not finish in time.
  [[nodiscard]] virtual std::unique_ptr<Transaction> lockTables(Connection& connection, std::string_view schema,
                                                                const std::vector<std::string>& tables,
                                                                Seconds longestWait) const = 0;
  // Throws if the transaction's commit would fail or roll back, as far as the engine can tell beforehand.
  virtual void prepareCommit(Connection& /*connection*/) const {}

  // Changes. Once the transaction commits, other connections' Connection::changeMark() shows it at once.
  virtual void announceChange(Connection& /*connection*/, std::string_view /*schema*/) const {}
  // A statement that does the same, for a pipeline. It is best sent after the commit, since a server may let only one
  // transaction that has run it commit at a time.
  [[nodiscard]] virtual std::string announcementSql(std::string_view /*schema*/) const { return ""; }
  // For an engine with pipelines: a query for a text that changes whenever the stored plan does, and that text as
  // followPlan() last accepted it. It is empty before that.
  [[nodiscard]] virtual std::string planVersionSql(std::string_view /*schema*/) const { return ""; }
  [[nodiscard]] virtual std::string_view planVersion() const { return ""; }
  // Calls `reread` the first time, and whenever the stored plan may have changed since `reread` last returned true.
  // False if that returns false, or if the database has been removed or replaced. It needs logOn().
  [[nodiscard]] virtual bool followPlan(Connection& connection, std::string_view schema,
                                        const std::function<bool()>& reread) = 0;
  // How often a busy caller can afford followPlan().
  [[nodiscard]] virtual std::chrono::milliseconds followInterval() const = 0;

  // A log that the engine keeps beside the database, so that readers and a writer do not block each other. startLog()
  // is true if the caller has turned it on, and should turn it off with endLog(), outside any transaction.
  [[nodiscard]] virtual bool startLog(Connection& /*connection*/) const { return false; }
  virtual void endLog(Connection& /*connection*/) const noexcept {}
  // For a program that has committed and closed its connections: moves the log's changes into the database, so that a
  // copy of it is whole. It warns if another program is in the way, and throws an output error if it cannot write.
  virtual void foldLog(Findings& /*findings*/) const {}
  // From now on, `complain` is told of any log that a closing connection could not fold. Null if the engine needs
  // nothing done when the process ends.
  [[nodiscard]] virtual const ExitCleanup* cleanupAtExit(void (* /*complain*/)(const std::string&)) const {
    return nullptr;
  }
};

}  // namespace tf
