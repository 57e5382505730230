// The lock table of a PostgreSQL database, kept in advisory locks, which need no rights, show at once and outlast a
// rollback. They are on the client's own connection, so the server frees them only after it has ended its transaction.
#pragma once

#include "core/target/lock_table.h"

namespace tf {

std::unique_ptr<LockTable> makePostgresqlLockTable(std::shared_ptr<Connection> connection, DatabaseKey database);

// A client's application_name is this, followed by its label.
inline constexpr std::string_view kOpenLabelLead = "libot ";
// The first key of the advisory locks that a client may have to wait for, though never for long.
inline constexpr std::uint32_t kLatchKey = 0x4F600000;
// The one key of a schema's writers' lock. Every release must compute the same.
std::int64_t writersAdvisoryKey(std::string_view schema);

// A query for the `pid` of each other session that has the plan's database open.
std::string opensQuery(const Plan& plan);
// For a script, which cannot join the table: fails if there is such a session.
Statements requireClosedOnServer(const Plan& plan);

}  // namespace tf
