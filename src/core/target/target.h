// A place that holds migrations: a SQLite file or a PostgreSQL database.
#pragma once

#include <memory>
#include <string>

#include "core/target/live_edit.h"
#include "core/target/staging.h"
#include "core/target/structure.h"

namespace tf {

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

  // What the schema has now, and what its plan and roles call for. These only read, and need a transaction.
  [[nodiscard]] virtual Structure inspect(Connection& connection, const Schema& schema,
                                          const std::vector<Role>& roles) const = 0;
  [[nodiscard]] virtual Structure plannedStructure(Connection& connection, const Schema& schema,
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
