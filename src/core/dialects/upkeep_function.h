// The PostgreSQL function through which a class role does its upkeep, and learns which class a password gives. It runs
// as the owner, and allows each task only to a logon whose rights to the table call for it.
#pragma once

#include "core/dialects/upkeep.h"

namespace tf {

// No name of a user's can have a dollar sign.
inline constexpr std::string_view kUpkeepFunction = "OT$UPKEEP";

// Roles serve a whole server, so each of ours has this, and then its schema, as its comment.
inline constexpr std::string_view kClassRoleMark = "TurboFerry class of ";

// Gives the passwords' scheme, a blank, and their salt in hex.
inline constexpr std::string_view kSaltTask = "salt";
// $6 is a password's digest for each class from 0. Gives the highest class that matches, a blank, and its role.
inline constexpr std::string_view kClassTask = "class";

// With its argument types.
std::string upkeepFunctionIn(std::string_view schema);
// A query for a task's text. $1 to $6 are as in upkeep.h, and $7 is the task's name.
std::string upkeepCall(std::string_view schema);
// An expression for the text of a task that takes only a value, which is an expression too.
std::string upkeepCall(std::string_view schema, const UpkeepTask& task, std::string_view value);

// Replaces any earlier function, and lets only these roles call it.
Ddl provideUpkeepFunction(const Schema& schema, const std::vector<Role>& roles);
// Nothing for an engine that has no such function.
Statements dropUpkeepFunction(const Dialect& dialect, const Schema& schema);

}  // namespace tf
