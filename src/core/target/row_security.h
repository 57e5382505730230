// PostgreSQL's row security shortens a result without an error, so whoever needs a whole table must ask first.
#pragma once

#include "core/base/findings.h"
#include "core/dialects/sections.h"
#include "core/target/connection.h"

namespace tf {

// Why this logon may get only part of these tables' rows, or of their kept bytes and rejects. Nothing if it gets all.
std::optional<std::string> whyRowsMayBeHidden(Connection& connection, const Dialect& dialect, std::string_view schema,
                                              const Tables& tables);
// Throws that as an output error.
void requireAllRowsVisible(Connection& connection, const Dialect& dialect, std::string_view schema,
                           const Tables& tables);

// A fault for each role that may select from tables in which no policy shows it any row.
void reportRolesThatSeeNoRows(Connection& connection, const Schema& schema, const std::vector<Role>& roles,
                              Findings& findings);
// For a load with class roles. It makes a table to find out, so the transaction must be rolled back.
void warnIfNewTablesHideRows(Connection& connection, const Schema& schema, Findings& findings);

}  // namespace tf
