// The class roles that a copy makes, and those that a purge or a replacement leaves without a use.
#pragma once

#include "core/target/administration.h"

namespace tf {

// Creates the copy's roles, or resets those of an old copy. The connection is to the original's database.
Statements provideCopiedRoles(Connection& connection, const Schema& copy, const CopiedRoles& copied,
                              Findings& findings);

// Names are quoted where they need it.
struct OldRoles {
  std::vector<std::string> unused;
  // They have rights, objects or members apart from the migration, or TurboFerry did not make them.
  std::vector<std::string> inUse;
  // By name, why each of those stays.
  std::map<std::string, std::string> reasons;

  void warn(Findings& findings) const;
  // For when the migration's tables have gone. It spares a role that has come into use by then. A role that stays, and
  // has nothing else in this database, loses its right to connect to it.
  [[nodiscard]] Statements drop(const std::string& schema) const;
};
// The migration's class roles, those of classes that have lost their password included. The plan is as it is stored.
OldRoles classRolesOf(Connection& connection, const Schema& schema);

}  // namespace tf
