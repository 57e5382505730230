// Drops tables in as many transactions as the server's lock table calls for. A drop locks every index, default,
// constraint and trigger, and a large migration has more of those than a stock server has locks.
#pragma once

#include "core/target/connection.h"

namespace tf {

// Ends the name of the schema in which a migration is built, or waits to be dropped in steps. No schema that is named
// for a database has a dollar sign. No program takes its tables for a migration, and the next run or purge removes it.
inline constexpr std::string_view kUnfinishedSuffix = "$unfinished";
std::string unfinishedSchemaOf(const Plan& plan);

// Whether one transaction that dropped what is in this schema might run out of locks.
[[nodiscard]] bool needsStepwiseDrop(Connection& connection, const std::string& schema);

// Drops the plan's views, triggers, sequences and functions, and moves its tables to `schema`, which it makes and marks
// unfinished. That takes few locks, so one transaction can still do it.
Statements setAside(const Plan& plan, const std::string& schema);

// Drops an unfinished schema and its tables, without cascading. It commits as it goes, so no transaction may be
// open. A small schema goes in one step.
std::string dropUnfinishedSchema(const std::string& schema);

}  // namespace tf
