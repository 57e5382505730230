// The class roles that a dialect can have, and their creation in a live target.
#pragma once

#include "base/findings.h"
#include "targets/stored_catalog.h"

namespace tf {

// Warns where there can be none, or where a role cannot have its password. The roles borrow the plan.
std::vector<Role> rolesFor(const Dialect& dialect, const Model& model, const Plan& plan, std::string_view prefix,
                           Findings& findings);

// The roles that the catalog lists, with the rights that its model gives them and no passwords. They borrow its plan.
std::vector<Role> storedRoles(Connection& connection, const Dialect& dialect, const StoredCatalog& catalog);
// Throws a usage error if another database relies on one of the roles. It needs a transaction.
void provideLiveRoles(Connection& connection, const Dialect& dialect, const Site& site, const std::vector<Role>& roles);

// Warns if the migration in `site` has roles, whose rights would go with its tables.
void warnOfLostRoles(Connection& connection, const Dialect& dialect, const Site& site, Findings& findings);

}  // namespace tf
