// Rows from PostgreSQL's binary results.
#pragma once

#include "core/engines/postgresql/pg_client.h"
#include "core/target/connection.h"

namespace tf {

std::unique_ptr<RowReader> readResult(PgClient::Result result);
// Asks for each batch while the one before it is being read. The reader holds the name for as long as it lives.
std::unique_ptr<RowReader> readCursor(PgClient& client, std::shared_ptr<const std::string> cursor);
// The server reads the next page while the caller works through the last. It borrows the client.
std::unique_ptr<ScanPages> readPagesAhead(PgClient& client, OrderedScan scan, std::int64_t from);

}  // namespace tf
