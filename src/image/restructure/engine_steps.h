// The parts of a structure change that differ between the live engines.
#pragma once

#include "core/dialects/sections.h"
#include "core/target/connection.h"

namespace tf {

class EngineSteps {
 public:
  virtual ~EngineSteps() = default;

  // What others have built on these tables of the old plan, and what of theirs has a name that the new plan wants.
  [[nodiscard]] virtual std::vector<std::string> obstacles(Connection& connection, const Plan& old,
                                                           const Tables& doomed, const Plan& next) const = 0;
  // Makes what is created next belong to whoever owns the migration.
  [[nodiscard]] virtual Statements actAsOwner(Connection& connection, const Schema& schema) const = 0;
  // Gives a new table the old one's comments and storage parameters, and the rights of all but `classRoles`.
  [[nodiscard]] virtual Statements carryOver(Connection& connection, const Schema& schema, const Table& old,
                                             const Table& next, const std::vector<std::string>& classRoles) const = 0;

  // Keeps other writers out until a script's transaction ends, and stops it if SQL can tell that libot is at work.
  [[nodiscard]] virtual Statements lockOut(const Schema& schema) const = 0;
};

const EngineSteps& sqliteSteps();
const EngineSteps& postgresqlSteps();

inline const EngineSteps& stepsFor(const Dialect& dialect) {
  return dialect.style().targetIsFile ? sqliteSteps() : postgresqlSteps();
}

}  // namespace tf
