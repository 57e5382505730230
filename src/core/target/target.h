// A place that holds migrations: a SQLite file or a PostgreSQL database.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "core/base/parallel.h"
#include "core/target/live_edit.h"
#include "core/target/obstacle.h"
#include "core/target/structure.h"

namespace tf {

class Source;
struct Job;

enum class IfPresent : std::uint8_t { Refuse, Replace };

// What a run does about an unfinished copy. Only runs that share one can work on it at once.
enum class Start : std::uint8_t { Afresh, Resume, Share };

enum class Work : std::uint8_t { Load, Sync };

// What a run is about to ask of a target. It borrows all that it is given.
struct IntendedRun {
  Work work;
  // For a load, a draft. For a sync, the plan in use, with the schema that its tables are in.
  const Plan& plan;
  const Source& source;
  const Job& job;
  // The rest is for a load.
  IfPresent ifPresent = IfPresent::Refuse;
  Start start = Start::Afresh;
  std::vector<Role> roles;
  // One that the run has open, with no transaction, for a server that may have no other to spare.
  Connection* connection = nullptr;
};

// Where a migration is built, out of sight. Destroying it discards what was cleared for this run, unless that was
// published or kept.
class Staging {
 public:
  virtual ~Staging() = default;

  [[nodiscard]] virtual std::string schema() const = 0;
  // For messages: "music.db.unfinished".
  [[nodiscard]] virtual std::string description() const = 0;
  [[nodiscard]] virtual Jobs writersFor(Jobs wanted) const = 0;
  // Threads may call this at once. The connection may use `helpers` more threads for sorting.
  virtual std::unique_ptr<Connection> connect(Jobs helpers) = 0;
  // A connection that the staging has open anyway, if it has one. It is free between calls to the staging.
  [[nodiscard]] virtual std::shared_ptr<Connection> ownConnection() { return nullptr; }

  [[nodiscard]] virtual bool hasOldCopy() = 0;
  // Throws a usage error if the database is there and may not be replaced, or if replacing it would harm objects that
  // others made. Call it before changing anything.
  virtual void prepare(IfPresent ifPresent) = 0;
  // Discards an earlier run's work. No connection may be open.
  virtual void clear() = 0;
  // Waits until no other run is at this step, and keeps them from it until the connection's transaction ends.
  virtual void takeTurn(Connection& connection, std::string_view step) = 0;

  // Some engines can be spared the sort of an index. Even so, an index may be left for CREATE INDEX.
  [[nodiscard]] virtual bool takesSortedIndexes() const { return false; }
  virtual void addSortedIndex(Connection& /*connection*/, const Site& /*site*/, const Table& /*table*/,
                              const Index& /*index*/, const SortedEntries& /*entries*/) {}

  // Sets up the connection's transaction for adding foreign keys to loaded and indexed tables.
  virtual void favourKeyChecks(Connection& /*connection*/) {}

  // Puts the tables in the plan's schema in place of any old copy, and calls `complete` in the same transaction.
  // Afterwards the migration survives a power cut. Every other connection must have been closed.
  virtual void publish(const std::function<void(Connection&)>& complete) = 0;
  // Leaves the unfinished copy, for inspection or for another run.
  virtual void keep() = 0;
  // Afterwards what has been loaded survives a power cut.
  virtual void save() = 0;
};

class Target {
 public:
  virtual ~Target() = default;

  [[nodiscard]] virtual const Dialect& dialect() const = 0;
  // Without any password.
  [[nodiscard]] virtual std::string description() const = 0;
  // The dialect's limits, as they apply to this database.
  [[nodiscard]] virtual EngineLimits limits() const = 0;
  [[nodiscard]] virtual std::unique_ptr<Connection> connect(Intent intent) const = 0;
  // The schemas that have a catalog, finished or not. SQLite's has no name.
  [[nodiscard]] virtual std::vector<std::string> catalogSchemas(Connection& connection) const = 0;

  // What the site has now, and what its plan and roles call for. These only read, and need a transaction.
  [[nodiscard]] virtual Structure inspect(Connection& connection, const Site& site,
                                          const std::vector<Role>& roles) const = 0;
  [[nodiscard]] virtual Structure plannedStructure(Connection& connection, const Site& site,
                                                   const std::vector<Role>& roles) const = 0;

  // Whatever would stop the run later. It writes nothing, makes no file, and leaves no connection open. For a load, it
  // throws the usage errors that Staging::prepare() would.
  [[nodiscard]] virtual Obstacles obstacles(const IntendedRun& /*run*/) const { return {}; }

  // Needs only the plan's names, and borrows the plan and this target. Throws an output error if another run is in the
  // way.
  [[nodiscard]] virtual std::unique_ptr<Staging> stage(const Plan& plan, Start start) const = 0;
  [[nodiscard]] virtual std::unique_ptr<LiveEdit> edit() const = 0;
};

// A postgresql:// or postgres:// URL, or else a SQLite file. Nothing is opened yet.
std::unique_ptr<Target> makeTarget(const std::string& address);

// `given`, or else what OT_TARGET says, or else nothing.
std::string givenOrUsualTarget(const std::string& given);

// True for a URL or a SQLite file, as against a root file.
bool isTargetAddress(const std::string& address);

}  // namespace tf
