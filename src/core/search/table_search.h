// Runs a search on a live table.
#pragma once

#include "core/search/condition.h"
#include "core/target/connection.h"

namespace tf::search {

// The sequence numbers of the rows that pass, in the search's order and then their own. It takes one query, in which
// the engine tests as much as every engine answers alike, so that it can use its indexes and send fewer rows.
std::vector<RecordNumber> findRows(Connection& connection, const std::string& qualifiedName, const Table& table,
                                   const Search& search);

}  // namespace tf::search
