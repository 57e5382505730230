// Rows from PostgreSQL's binary results.
#pragma once

#include "targets/connection.h"
#include "targets/postgresql/pg_session.h"

namespace tf {

std::unique_ptr<RowReader> readResult(PgSession::Result result);
// Asks for each batch while the one before it is being read. The cursor closes with its transaction.
std::unique_ptr<RowReader> readCursor(PgSession& session, const std::string& cursor);

}  // namespace tf
