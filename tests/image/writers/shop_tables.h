// SHOP's tables as plain SQL sees them.
#pragma once

#include "image/writers/model_entries.h"
#include "image/writers/random_shop.h"
#include "support/sql_session.h"

namespace tf::test {

// The records that the query's first column gives.
std::vector<int> recordsOf(SqlSession& sql, const std::string& query);
// Each chain of the path is in order, though they are mingled.
std::vector<int> recordsByPlace(SqlSession& sql, const Set& set, std::size_t path);

// Compares every row, with its derived columns, and the order of every chain.
void expectTablesToHold(SqlSession& sql, const RandomShop& shop, const ModelEntries& entries);

}  // namespace tf::test
