// Proves a migration: rebuilds every record from the target and holds it, and its places, against the source. Where the
// engine has a storage check, it also holds the indexes against the rows.
#pragma once

#include "core/plan/record_source.h"
#include "core/target/connection_pool.h"
#include "core/target/target.h"

namespace tf {

struct Verification {
  std::uint64_t differences = 0;
  // For each of the plan's tables.
  std::vector<Seconds> times;
};

// Reports each difference. There must be a connection to the schema for each of the job's threads.
Verification verifyMigration(const RecordSource& source, const Target& target, const Schema& schema,
                             Connections& connections, const Job& job);

}  // namespace tf
