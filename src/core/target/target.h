// The engine seam: all that the rest of the product may ask of SQLite, PostgreSQL or any other engine.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "core/base/error.h"
#include "core/base/input_file.h"
#include "core/dialects/structure.h"
#include "core/target/staging.h"

namespace tf {

class Administration;
class Editor;
class LockTable;
class Security;
class Session;
class StorageCheck;
enum class DatabaseKey : std::uint32_t;

// What an engine may offer besides being read.
enum class Ability : std::uint8_t { Inspect, Load, Edit, Administer, Share };

// A place that holds migrations, and the one way to its engine. An engine that can only be read implements the first
// group. Each further group belongs to an ability, and without that ability throws what require() does.
class Target {
 public:
  virtual ~Target() = default;

  [[nodiscard]] virtual const Dialect& dialect() const = 0;
  // Without any password.
  [[nodiscard]] virtual std::string description() const = 0;
  [[nodiscard]] virtual std::unique_ptr<Connection> connect(Intent intent) const = 0;
  // The schemas that have a catalog, finished or not. Where the engine has no schemas, that is one without a name.
  [[nodiscard]] virtual std::vector<std::string> catalogSchemas(Connection& connection) const = 0;
  // The dialect's limits, as they apply to this database.
  [[nodiscard]] virtual EngineLimits limits() const { return dialect().limits(); }
  // The file that holds the database, as it was named, unless a server does. It is for paths, not for telling engines
  // apart.
  [[nodiscard]] virtual std::optional<FilePath> file() const { return std::nullopt; }
  // Throws an input error if it is plain without connecting that no migration is there.
  virtual void requireExisting() const {}
  // Its roles and row security. By default it has no users.
  [[nodiscard]] virtual const Security& security() const;
  // Null unless a client can check the engine's pages and indexes. It borrows the plan.
  [[nodiscard]] virtual std::unique_ptr<StorageCheck> storageCheck(Connection& connection, const Plan& plan) const;

  [[nodiscard]] virtual bool can(Ability /*ability*/) const { return false; }
  // Throws a usage error that says what the target cannot do. Call it before any long work.
  void require(Ability ability) const;

  // Inspect: what the schema has now, and what its plan and roles call for. These only read, and need a transaction.
  [[nodiscard]] virtual Structure inspect(Connection& connection, const Schema& schema,
                                          const std::vector<Role>& roles) const;
  [[nodiscard]] virtual Structure plannedStructure(Connection& connection, const Schema& schema,
                                                   const std::vector<Role>& roles) const;

  // Load: whatever would stop the run later. It writes nothing, makes no file, and leaves no connection open. For a
  // load, it throws the usage errors that Staging::prepare() would.
  [[nodiscard]] virtual Obstacles obstacles(const IntendedRun& run) const;
  // Needs only the plan's names, and borrows the plan and this target. Throws an output error if another run is in the
  // way.
  [[nodiscard]] virtual std::unique_ptr<Staging> stage(const Plan& plan, Start start) const;

  // Edit: changing a finished migration in place. It borrows this target.
  [[nodiscard]] virtual std::unique_ptr<Editor> editor() const;

  // Administer: copying and purging whole migrations. It borrows this target.
  [[nodiscard]] virtual std::unique_ptr<Administration> administration() const;

  // Share: working in a finished migration beside other programs. It borrows this target.
  [[nodiscard]] virtual std::unique_ptr<Session> session() const;
  // A handle on the lock table, for a client of that database whose own connection this is.
  [[nodiscard]] virtual std::unique_ptr<LockTable> lockTable(const std::shared_ptr<Connection>& connection,
                                                             DatabaseKey database) const;

 private:
  [[nodiscard]] Error lacks(Ability ability) const;
};

// A postgresql:// or postgres:// URL, or else a SQLite file. Nothing is opened yet. engines/make_target.cpp defines
// this and isTargetAddress(), and is the only file that names the engines.
std::unique_ptr<Target> makeTarget(const std::string& address);

// `given`, or else what OT_TARGET says, or else nothing.
std::string givenOrUsualTarget(const std::string& given);

// True for a URL or a SQLite file, as against a root file.
bool isTargetAddress(const std::string& address);
// Null unless the address shows its engine. A bare word may be a connect identifier, a server or a file to come.
const Dialect* dialectOfAddress(const std::string& address);

}  // namespace tf
