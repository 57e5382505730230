// A live edit on PostgreSQL, whose locks keep out writers and not readers.
#pragma once

#include "core/target/live_edit.h"

namespace tf {

std::unique_ptr<LiveEdit> editPostgresql(std::unique_ptr<Connection> connection);
// For an edit that is never committed. It leaves nothing behind.
std::unique_ptr<LiveEdit> rehearseOnPostgresql(std::unique_ptr<Connection> connection);

// Makes the connection's transaction the one writer of the schema's chains, unless there is one.
bool tryWritersTurn(Connection& connection, std::string_view schema);
// Locks all the tables or none. Writers take them in any order, so it gives up before the server looks for deadlocks,
// and no writer's transaction fails on its account.
bool tryToKeepWritersOut(Connection& connection, const std::vector<std::string>& qualifiedNames);
// Waits for the writers' turn, and then tries that with all the schema's tables until it succeeds.
std::string keepWritersOutSql(const Schema& schema);
// Tells libot's readers of the transaction's changes when it commits.
void announceChange(Connection& connection, std::string_view schema);

}  // namespace tf
