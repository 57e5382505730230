// A place that holds migrations: a SQLite file or a PostgreSQL database.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "base/parallel.h"
#include "targets/connection.h"
#include "targets/structure.h"

namespace tf {

// Where a migration is built, out of sight. Only one run can have it. Destroying it discards what was not
// published or kept; a killed run's remains are discarded by the next.
class Staging {
 public:
  virtual ~Staging() = default;

  [[nodiscard]] virtual std::string schema() const = 0;
  // For messages: "music.db.unfinished".
  [[nodiscard]] virtual std::string description() const = 0;
  [[nodiscard]] virtual Jobs writersFor(Jobs wanted) const = 0;
  // Threads may call this at once. The connection may use `helpers` more threads for sorting.
  virtual std::unique_ptr<Connection> connect(Jobs helpers) = 0;

  // Puts the tables in the plan's schema in place of any old copy, and calls `complete` in the same transaction.
  // Afterwards the migration survives a power cut. Every other connection must have been closed.
  virtual void publish(const std::function<void(Connection&)>& complete) = 0;
  // Leaves the unfinished copy for inspection.
  virtual void keep() = 0;
};

enum class IfPresent : std::uint8_t { Refuse, Replace };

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

  // Needs only the plan's names, and borrows the plan and this target. Throws a usage error if the database is
  // there and may not be replaced, or if replacing it would harm objects that others made.
  [[nodiscard]] virtual std::unique_ptr<Staging> stage(const Plan& plan, IfPresent ifPresent) const = 0;
};

// A postgresql:// or postgres:// URL, or else a SQLite file. Nothing is opened yet.
std::unique_ptr<Target> makeTarget(const std::string& address);

// True for a URL or a SQLite file, as against a root file.
bool isTargetAddress(const std::string& address);

}  // namespace tf
