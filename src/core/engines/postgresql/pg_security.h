// Roles and row security on PostgreSQL.
#pragma once

#include "core/target/security.h"

namespace tf {

const Security& pgSecurity();

// The roles' rights on tables that have just been made. With no roles, it only takes back default rights.
Statements rightsOnNewTables(const Schema& schema, const std::vector<Role>& roles);

}  // namespace tf
