// A board in PostgreSQL's advisory locks, which need no rights, show at once and outlast a rollback. They are on the
// open's own connection, so the server frees them only after it has ended that connection's transaction.
#pragma once

#include "core/target/lock_table.h"

namespace tf {

// A lock's first key is a tag and a place among a session's notes.
inline constexpr std::uint32_t kNotePlaces = 1U << 20;
inline constexpr std::uint32_t kNoteLengthTag = 0x4F400000;
inline constexpr std::uint32_t kNoteWordTag = kNoteLengthTag + kNotePlaces;
// An open's application_name begins with this, and goes on with its process number, program and host.
inline constexpr std::string_view kOpenLabelLead = "libot ";

// A query for the `pid` of each other session that has the plan's database open.
std::string opensQuery(const Plan& plan);

std::unique_ptr<Board> openServerBoard(std::shared_ptr<Connection> connection, BaseKey base);

// Call this within a transaction on `host` that does the work of an open whose own connection is `guest`. Should the
// process die, the base then stays locked until that transaction has ended too.
void announceGuest(Connection& host, Connection& guest, const Plan& guestPlan);

// For a script, which has no board: fails if another connection has the base open.
Statements requireClosedOnServer(const Plan& plan);

}  // namespace tf
