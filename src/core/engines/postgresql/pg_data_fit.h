// Whether a PostgreSQL database can hold a source's values: its encoding their characters, and its indexes their keys.
#pragma once

#include "core/target/target.h"

namespace tf {

// It reads the source only if the database's encoding is a narrow one, or if a key could be too long. It leaves nothing
// behind, though it may try long keys in a temporary table.
Obstacles dataObstacles(Connection& connection, const IntendedRun& run, const EngineLimits& limits);

}  // namespace tf
