// The passwords and class roles of a migration, across a change.
#pragma once

#include "core/base/findings.h"
#include "image/catalog/stored_catalog.h"
#include "image/restructure/model_match.h"

namespace tf {

class SecurityChange {
 public:
  // It reads the stored roles.
  SecurityChange(const Target& target, Connection& connection, const StoredCatalog& old, const ModelMatch& match);

  [[nodiscard]] std::vector<std::string> roleNames() const;
  // Throws a usage error if provideRoles() would change a role that another database relies on. It only reads.
  // It also warns if every password would go.
  void checkRoles(Connection& connection, const StoredCatalog& next, Findings& findings) const;
  // Makes the roles of new classes, and sets the passwords that have changed. It takes an administrator's rights.
  void provideRoles(Connection& connection, const StoredCatalog& next) const;
  // Stores the passwords, and grants the class lists' rights to the new tables.
  void store(Connection& connection, const StoredCatalog& next) const;

 private:
  [[nodiscard]] std::vector<Role> rolesOf(const StoredCatalog& next) const;
  // Those that are new, or have a new password.
  [[nodiscard]] std::vector<Role> rolesToSet(const StoredCatalog& next) const;

  const Target& target_;
  const Dialect& dialect_;
  Passwords before_;
  Passwords after_;
  // Empty if no roles were ever made.
  std::map<UserClass, std::string> roleNames_;
  std::string rolePrefix_;
};

}  // namespace tf
