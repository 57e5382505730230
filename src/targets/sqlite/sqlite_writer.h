// Loads a SQLite table through one prepared INSERT of many rows.
#pragma once

#include "relational/row_writer.h"
#include "targets/connection.h"

namespace tf {

class SqliteConnection;

std::unique_ptr<RowWriter> makeSqliteWriter(SqliteConnection& connection, const std::string& name, const Table& table);

}  // namespace tf
