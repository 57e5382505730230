// Conditions in a small part of SQL: what may follow WHERE, and an ORDER BY.
#pragma once

#include "core/search/condition.h"
#include "core/search/where_tokens.h"

namespace tf::search {

// The names that a condition may use. It borrows the table and the names.
struct Scope {
  const Table& table;
  // The source's name for the table, for messages.
  std::string_view name;
  // A field's name stands for its column, if it has just one.
  struct Field {
    std::string_view name;
    bool readable = true;
  };
  std::vector<Field> fields;
};

// Text in quotes is in its column's own character set. Throws a BadCondition.
Search parseWhereClause(std::string_view text, const Scope& scope);

}  // namespace tf::search
