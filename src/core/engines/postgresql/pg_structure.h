// A PostgreSQL schema's structure. A transaction that only reads can build no copy, so what it should be is read from
// the statements that the dialect would run.
#pragma once

#include "core/dialects/structure.h"
#include "core/target/connection.h"

namespace tf {

Structure inspectPostgresql(Connection& connection, const Schema& schema, const std::vector<Role>& roles);
Structure plannedPostgresqlStructure(Connection& connection, const Schema& schema, const std::vector<Role>& roles);

// For the rest of the transaction, whatever the server's settings: each name with its schema and no needless quotes.
void printDefinitionsPlainly(Connection& connection);

// The server prints an expression with casts and parentheses of its own, so both sides are compared without any.
std::string bareExpression(std::string_view sql);
// Likewise for a query of one table, whose name some versions put ahead of each column. It ends in a line feed, as
// text that is too long to quote in a finding.
std::string bareQuery(std::string_view sql);

inline constexpr std::string_view kRowSecurityName = "ROW LEVEL SECURITY";
// Stands for the expression of a derived column.
inline constexpr std::string_view kDerived = "GENERATED";

}  // namespace tf
