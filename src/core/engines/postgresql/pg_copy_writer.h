// Loads a PostgreSQL table by binary COPY.
#pragma once

#include "core/engines/postgresql/pg_client.h"
#include "core/target/connection.h"

namespace tf {

// Writers may share a client. Each starts a new COPY when it finds that another statement has ended its last one.
std::unique_ptr<RowWriter> makeCopyWriter(PgClient& client, const std::string& name, const Table& table, TableAge age);

}  // namespace tf
