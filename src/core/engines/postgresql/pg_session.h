// A session with a PostgreSQL server, and the locks and notifications that its writers share.
#pragma once

#include "core/base/secret.h"
#include "core/target/session.h"
#include "core/target/target.h"

namespace tf {

// It borrows the target and the target's URL.
std::unique_ptr<Session> makePostgresqlSession(const Target& target, const Secret& url);

// A statement that waits for the writers' lock, and then keeps every writer out of all the schema's tables.
std::string lockAllTablesSql(const Schema& schema);
// The schema's tables, qualified and with commas between.
std::string tablesToLock(const Schema& schema);
// As Session::announceChange().
void notifyReaders(Connection& connection, std::string_view schema);

}  // namespace tf
