// What SQL alone can tell of whether a PostgreSQL server would stop a run. Live runs and scripts ask the same.
#pragma once

#include "core/dialects/dialect.h"

namespace tf {

// It borrows the plan.
struct PostgresqlNeeds {
  const Plan& plan;
  // In the plan's schema and the shared one, which are made if they are absent.
  bool createsTables = false;
  // A live load builds its tables in another schema first.
  bool createsWorkSchema = false;
  // It alters or drops those of the plan's tables that are there.
  bool changesTables = false;
  // It relies on reading every row of them.
  bool readsTables = false;
  bool createsTemporaryTables = false;
  // The names of the roles that it makes or renews.
  std::vector<std::string> roles;
  // The most locks that one transaction holds; and the most if the plan's catalog is there already.
  std::size_t locks = 0;
  std::size_t locksIfPresent = 0;
  // The rows of the largest table that it indexes.
  std::uint64_t sortedRows = 0;
};

// A query that gives a row for each obstacle: `problem` and `remedy`. It needs no rights.
std::string postgresqlObstaclesQuery(const PostgresqlNeeds& needs);

// An expression for the number of locks that all of the server's sessions can be sure of together.
inline constexpr std::string_view kLockSlots =
    "current_setting('max_locks_per_transaction')::bigint * (SELECT sum(setting::int) FROM pg_catalog.pg_settings\n"
    "      WHERE name IN ('max_connections', 'max_prepared_transactions', 'autovacuum_max_workers',\n"
    "        'max_worker_processes', 'max_wal_senders'))";

// About how many locks a transaction takes to make all of the plan's objects, and to drop them.
std::size_t locksToBuild(const Plan& plan);
std::size_t locksToDrop(const Plan& plan);

}  // namespace tf
