// Tells a migration's own objects in PostgreSQL from those that others made, and drops the former.
#pragma once

#include "core/target/connection.h"

namespace tf {

// The text of an SQL array of these names, in lower case.
std::string nameArray(const std::vector<std::string>& names);
// With literals in place of $1, $2 and so on, so that a script can hold it. No value may have a dollar sign.
std::string withValues(std::string sql, const std::vector<std::string>& values);

// The advisory lock of a run that makes or removes the migration in this schema, as its plan spells it.
std::int64_t runLockKey(std::string_view schema);

// What others have built on the plan's tables, views, sequences and functions, or added to them.
std::vector<std::string> dependentsOf(Connection& connection, const Plan& plan);
// The same, and whatever else they have put in the plan's schema.
std::vector<std::string> othersObjectsIn(Connection& connection, const Plan& plan);
// What already has one of the plan's names in its schema, apart from the objects of `old`.
std::vector<std::string> nameClashes(Connection& connection, const Plan& plan, const Plan* old);

// dependentsOf() and nameClashes() as queries, for scripts.
std::string dependentsQuery(const Plan& plan);
std::string nameClashesQuery(const Plan& plan, const Plan* old);

// These never cascade: they fail if anything depends on what they drop.
Statements dropMigrationSql(const Plan& plan);
Statements dropAllButTablesSql(const Plan& plan);
Statements dropSchemaAndTablesSql(const std::string& schema);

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
