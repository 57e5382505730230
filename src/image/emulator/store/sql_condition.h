// The search behind DBFIND 80, 88 and 89 and DBGET 78: a condition in a small part of SQL.
#pragma once

#include <string_view>
#include <vector>

#include "core/search/where_clause.h"
#include "image/emulator/store/sql_base.h"

namespace tf {

// A caller need look no further than this for the NUL that ends a condition.
inline constexpr std::size_t kMaxConditionBytes = 8192;

// A set's item names, beside its table's column names. `readable` is by field. It borrows the model and the table.
search::Scope scopeOfSet(const Model& model, const Table& table, const std::vector<bool>& readable);

// `argument` is the program's Roman-8 text without its NUL, and may begin with WHERE. `readable` says, by field, what
// the class may read. The records come in the order of any ORDER BY, and then of their numbers. Bad text, or a column
// that is unknown or hidden, is a Refusal whose cause gives the place.
std::vector<RecordNumber> recordsMatching(SqlBase& base, SetNumber set, std::string_view argument,
                                          const std::vector<bool>& readable);

}  // namespace tf
