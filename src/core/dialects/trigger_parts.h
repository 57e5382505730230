// What the triggers of SQLite and PostgreSQL have in common.
#pragma once

#include "core/dialects/chain_keeping.h"

namespace tf {

// Each engine's Dialect::addAutomation() and chainKeeping().
Ddl postgresqlAutomation(const Schema& schema, const Table& table);
Ddl sqliteAutomation(const Schema& schema, const Table& table);
const ChainKeeping& postgresqlChainKeeping();
const ChainKeeping& sqliteChainKeeping();

// The columns that a link's place depends on: its own, and then those of its sort item.
std::vector<ColumnIndex> columnsThatPlace(const Table& table, const Link& link);
// Those of every link, and those that derived columns depend on, each once and in the table's order.
std::vector<ColumnIndex> watchedColumns(const Table& table);
// A condition in an UPDATE's trigger: one of the columns has changed. `differs` is the operator that also tells NULL
// from a value.
std::string anyChanged(const Table& table, const std::vector<ColumnIndex>& columns, std::string_view differs);
// A condition: a child has the parent's key, which is the expression `key`.
std::string hasChildren(const Dialect& dialect, const Schema& schema, const Table& parent, std::string_view key);
// The statements as lines of a trigger's body.
std::string bodyLines(const Statements& statements);
// "CAST(value AS type)", for the column's type.
std::string castFor(const Dialect& dialect, const Column& column, std::string_view value);

}  // namespace tf
