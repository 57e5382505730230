// Statements that take a migration out of a PostgreSQL database, for a purge or to make way for a copy.
#pragma once

#include "core/base/findings.h"
#include "image/catalog/stored_catalog.h"

namespace tf {

// What others have built on the migration, or put in its schema.
std::vector<std::string> othersObjectsIn(Connection& connection, const Plan& plan);

// Keeps other runs from the plan's schema until the transaction ends, and limits each wait for a table.
Statements claimSchema(const Plan& plan);
// Fails if libot has it open, or if others have built on it.
Statements requireRemovable(const Plan& plan);
// Checks that, and drops its tables, views, sequences and functions.
Statements removeFromServer(const Plan& plan);

// Names are quoted where they need it.
struct OldRoles {
  std::vector<std::string> unused;
  // They have rights, objects or members apart from the migration, or TurboFerry did not make them.
  std::vector<std::string> inUse;
  // By name, why each of those stays.
  std::map<std::string, std::string> reasons;

  void warn(Findings& findings) const;
  // Follows removeFromServer(). It spares a role that has come into use by then. One that stays, and has nothing
  // else in this database, loses its right to connect to it.
  [[nodiscard]] Statements drop(const std::string& schema) const;
};
// Its class roles, those of classes that have lost their password included.
OldRoles classRolesOf(Connection& connection, const StoredCatalog& catalog);

}  // namespace tf
