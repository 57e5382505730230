// The check of a PostgreSQL server before a load or a sync, and the parts of it that publishing repeats.
#pragma once

#include "core/target/target.h"

namespace tf {

// The connection must have no transaction.
Obstacles postgresqlObstacles(const Target& target, Connection& connection, const IntendedRun& run,
                              const EngineLimits& limits);

// The plan of the copy that `plan` is to replace, if there is one. Throws a usage error if it may not be replaced, or
// if that would harm what others made. It needs a transaction.
std::optional<Plan> replaceablePlan(const Target& target, Connection& connection, const Plan& plan,
                                    IfPresent ifPresent);

// One if programs have the database open through libot, since they would go on by the old plan.
Obstacles openPrograms(Connection& connection, const Plan& plan);

}  // namespace tf
