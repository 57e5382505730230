// Loads a SQLite table through one prepared INSERT of many rows.
#pragma once

#include "core/plan/row_writer.h"
#include "core/target/connection.h"

namespace tf {

class SqliteConnection;

std::unique_ptr<RowWriter> makeSqliteWriter(SqliteConnection& connection, const std::string& name, const Table& table);

}  // namespace tf
