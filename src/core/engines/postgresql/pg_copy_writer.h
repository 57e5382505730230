// Loads a PostgreSQL table by binary COPY.
#pragma once

#include "core/engines/postgresql/pg_client.h"
#include "core/target/connection.h"

namespace tf {

// Writers that share a session take turns: each starts a new COPY when it finds that another has had the line.
std::unique_ptr<RowWriter> makeCopyWriter(PgClient& client, const std::string& name, const Table& table, TableAge age);

}  // namespace tf
