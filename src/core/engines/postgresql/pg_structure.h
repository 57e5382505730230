// A PostgreSQL schema's structure. A transaction that only reads can build no copy, so what it should be is what
// the dialect says that its statements would make.
#pragma once

#include "core/dialects/structure.h"
#include "core/target/connection.h"

namespace tf {

Structure inspectPostgresql(Connection& connection, const Schema& schema, const std::vector<Role>& roles);
Structure plannedPostgresqlStructure(Connection& connection, const Schema& schema, const std::vector<Role>& roles);

}  // namespace tf
