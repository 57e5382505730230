// A migration is built out of sight, and then put in the place of any old copy in one step.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "core/base/parallel.h"
#include "core/target/connection.h"
#include "core/target/obstacle.h"

namespace tf {

class RecordSource;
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
  const RecordSource& source;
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
  virtual void lockStep(Connection& connection, std::string_view step) = 0;

  // Whether an earlier run has loaded all of this table's rows, kept bytes and rejects. Ask it after lockStep(), in the
  // transaction that would otherwise create and load the table.
  [[nodiscard]] virtual bool isLoaded(Connection& connection, const Table& table) = 0;

  // Some engines can be spared the sort of an index. Even so, an index may be left for CREATE INDEX.
  [[nodiscard]] virtual bool takesSortedIndexes() const { return false; }
  virtual void addSortedIndex(Connection& /*connection*/, const Schema& /*schema*/, const Table& /*table*/,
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

}  // namespace tf
