// Rows to and from PostgreSQL, in its binary form.
#pragma once

#include "core/engines/postgresql/pg_client.h"
#include "core/target/connection.h"

namespace tf {

// Writers may share a client. Each starts a new COPY when it finds that another statement has ended its last one.
std::unique_ptr<RowWriter> makeCopyWriter(PgClient& client, const std::string& name, const Table& table, TableAge age);

std::unique_ptr<RowReader> readResult(PgClient::Result result);
// Asks for each batch while the one before it is being read. The reader holds the name for as long as it lives.
std::unique_ptr<RowReader> readCursor(PgClient& client, std::shared_ptr<const std::string> cursor);
// The server reads the next page while the caller works through the last. It borrows the client.
std::unique_ptr<ScanPages> readPagesAhead(PgClient& client, OrderedScan scan, std::int64_t from);

}  // namespace tf
