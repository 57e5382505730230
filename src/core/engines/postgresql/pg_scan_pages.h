// Pages of a scan, of which the server reads the next while the caller works through the last.
#pragma once

#include "core/engines/postgresql/pg_session.h"
#include "core/target/connection.h"

namespace tf {

// It borrows the session.
std::unique_ptr<ScanPages> readPagesAhead(PgSession& session, OrderedScan scan, std::int64_t from);

}  // namespace tf
