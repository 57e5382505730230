// Pages of a scan, of which the server reads the next while the caller works through the last.
#pragma once

#include "targets/connection.h"
#include "targets/postgresql/pg_session.h"

namespace tf {

// It borrows the session.
std::unique_ptr<ScanPages> readPagesAhead(PgSession& session, OrderedScan scan, std::int64_t from);

}  // namespace tf
