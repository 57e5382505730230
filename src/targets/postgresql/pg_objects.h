// Tells a migration's own objects in PostgreSQL from those that others made, and drops the former.
#pragma once

#include "targets/connection.h"

namespace tf {

// What others have built on the plan's tables, views, sequences and functions, or added to them.
std::vector<std::string> dependentsOf(Connection& connection, const Plan& plan);
// What already has one of the plan's names in its schema, apart from the objects of `old`.
std::vector<std::string> nameClashes(Connection& connection, const Plan& plan, const Plan* old);

// These never cascade: they fail if anything depends on what they drop.
void dropMigration(Connection& connection, const Plan& plan);
void dropSchemaAndTables(Connection& connection, const std::string& schema);

}  // namespace tf
