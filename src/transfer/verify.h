// Proves a migration: rebuilds every entry from the target and holds it, and its chain places, against the source.
#pragma once

#include "relational/plan_fitting.h"
#include "transfer/target_rows.h"

namespace tf {

// `plan` should be the one read back from the target. Reports each difference, and returns how many there are.
std::uint64_t verifyTable(const Source& source, const Plan& plan, const LiveTable& live, const Job& job);

}  // namespace tf
