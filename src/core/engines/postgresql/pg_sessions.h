// Who is connected to a PostgreSQL server, and who waits for whom there. Any logon may ask.
#pragma once

#include "core/target/lock_table.h"

namespace tf {

// The sessions with this database that have a lock table client's label.
std::vector<LockClient> labelledSessions(Connection& connection);
// As LockTable has them.
std::vector<BlockedSession> blockedSessionsOn(Connection& connection);
std::vector<SessionWait> sessionWaitsOn(Connection& connection);
// The one that has this advisory lock of one key to itself.
std::optional<LockClient> sessionHolding(Connection& connection, std::int64_t key);

}  // namespace tf
