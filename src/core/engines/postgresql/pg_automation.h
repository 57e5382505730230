// Changes to the triggers and sequences of tables that stay, and the rights to them.
#pragma once

#include "core/target/connection.h"

namespace tf {

// As the Editor's renewAutomation(), raisePlaces() and extendRights().
Statements renewPostgresqlAutomation(Connection& connection, const Schema& old, const Schema& next, TableId id);
Statements raisePlaceSequence(const Schema& schema, const Table& table, std::optional<std::int64_t> highest);
Statements rightsAfterUpgrade(Connection& connection, const Schema& schema, const std::vector<std::string>& classRoles);

}  // namespace tf
