// Where someone has altered what the plan itself defines, which a table that is made from a plan would undo.
#pragma once

#include "core/dialects/sections.h"
#include "core/target/connection.h"

namespace tf {

// Of these tables' columns, keys and views: "the changed default on column medium of table music.albums". What is
// merely missing does not count. It needs a transaction.
std::vector<std::string> changedDefinitions(Connection& connection, const Plan& plan, const Tables& tables);

}  // namespace tf
