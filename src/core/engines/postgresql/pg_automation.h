// Changes to the triggers and sequences of a table that stays.
#pragma once

#include "core/target/connection.h"

namespace tf {

// As Editor::renewAutomation() and Editor::raisePlaces().
Statements renewPostgresqlAutomation(Connection& connection, const Schema& old, const Schema& next, TableId id);
Statements raisePlaceSequence(const Schema& schema, const Table& table, std::optional<std::int64_t> highest);

}  // namespace tf
