// Proves a migration: rebuilds every entry from the target and holds it, and its chain places, against the source.
// On SQLite it also holds the indexes against the rows.
#pragma once

#include "core/plan/plan_fitting.h"
#include "core/target/connection_pool.h"
#include "image/catalog/stored_catalog.h"

namespace tf {

struct Verification {
  std::uint64_t differences = 0;
  // For each of the plan's tables.
  std::vector<Seconds> times;
};

// Reports each difference. There must be a connection for each of the job's threads.
Verification verifyMigration(const Source& source, const StoredCatalog& stored, const Dialect& dialect,
                             Connections& connections, const Job& job);

}  // namespace tf
