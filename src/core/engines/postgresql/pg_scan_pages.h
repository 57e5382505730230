// Pages of a scan, of which the server reads the next while the caller works through the last.
#pragma once

#include "core/engines/postgresql/pg_client.h"
#include "core/target/connection.h"

namespace tf {

// It borrows the client.
std::unique_ptr<ScanPages> readPagesAhead(PgClient& client, OrderedScan scan, std::int64_t from);

}  // namespace tf
