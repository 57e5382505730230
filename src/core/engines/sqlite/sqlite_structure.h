// A SQLite file's structure. What it should be is read in the same way, from an empty copy built in memory.
#pragma once

#include "core/dialects/structure.h"
#include "core/target/connection.h"

namespace tf {

Structure inspectSqlite(Connection& connection, const Plan& plan);
Structure plannedSqliteStructure(const Schema& schema);

}  // namespace tf
