// The class roles that a dialect can have, and those that a migration has.
#pragma once

#include "core/base/findings.h"
#include "image/catalog/stored_catalog.h"

namespace tf {

// Warns where there can be none, or where a role cannot have its password. The roles borrow the plan.
std::vector<Role> rolesFor(const Dialect& dialect, const Model& model, const Plan& plan, std::string_view prefix,
                           Findings& findings);

// The roles that the catalog lists, with the rights that its model gives them and no passwords. They borrow its plan.
std::vector<Role> storedRoles(Connection& connection, const Dialect& dialect, const StoredCatalog& catalog);

// What --role-prefix put ahead of this stored role's name. Nothing if the role has been given some other name.
std::optional<std::string> rolePrefixOf(const Role& role, const Plan& plan);

}  // namespace tf
