// The class roles that a dialect can have, and their creation in a live target.
#pragma once

#include "core/base/findings.h"
#include "core/target/security.h"
#include "image/catalog/stored_catalog.h"

namespace tf {

// Warns where there can be none, or where a role cannot have its password. The roles borrow the plan.
std::vector<Role> rolesFor(const Dialect& dialect, const Model& model, const Plan& plan, std::string_view prefix,
                           Findings& findings);

// The roles that the catalog lists, with the rights that its model gives them and no passwords. They borrow its plan.
std::vector<Role> storedRoles(Connection& connection, const Dialect& dialect, const StoredCatalog& catalog);

// What --role-prefix put ahead of this stored role's name. Nothing if the role has been given some other name.
std::optional<std::string> rolePrefixOf(const Role& role, const Plan& plan);

// These two only read. The first throws a usage error if another database relies on one of the roles, and its
// `otherNames` is as in Dialect::requireOwnRole(). The second warns of a right that this logon cannot give them.
void requireOwnRoles(Connection& connection, const Schema& schema, const std::vector<Role>& roles,
                     std::string_view otherNames);
void warnOfShutOutRoles(Connection& connection, const Schema& schema, const std::vector<Role>& roles,
                        Findings& findings);
// Creates or resets the roles, if they are our own. It needs a transaction.
void provideLiveRoles(Connection& connection, const Dialect& dialect, const Schema& schema,
                      const std::vector<Role>& roles);
// The same with their rights, for tables that have just taken their place, once provideLiveRoles() has been rehearsed.
// With no roles it only withholds rights.
void publishLiveRoles(Connection& connection, const Dialect& dialect, const Schema& schema,
                      const std::vector<Role>& roles);

// Warns if the migration in `schema` has roles, whose rights would go with its tables.
void warnOfLostRoles(Connection& connection, const Dialect& dialect, const Schema& schema, Findings& findings);

}  // namespace tf
