// Whole steps of a migration as statements, in any dialect. Live loads and generated scripts both use these.
#pragma once

#include "core/dialects/dialect.h"
#include "core/plan/catalog_tables.h"

namespace tf {

using Tables = std::vector<const Table*>;

// Adds the tables' primary keys, and the foreign keys that begin or end at them. Their indexes must be there.
Ddl addKeys(const Dialect& dialect, const Schema& schema, const Tables& tables);
// The two halves of that.
Ddl addPrimaryKeys(const Dialect& dialect, const Schema& schema, const Tables& tables);
Ddl addForeignKeys(const Dialect& dialect, const Schema& schema, const Tables& tables);
// Removes the tables' automation, keys and indexes.
Statements dropKeys(const Dialect& dialect, const Schema& schema, const Tables& tables);

// The migration's own tables, and the shared ones where the engine has no other schema for them.
Tables tablesInSchema(const Dialect& dialect, const Plan& plan);
// Everything that a finished migration has in its schema but rows and rights. The integrity check expects just this.
Ddl wholeStructure(const Dialect& dialect, const Schema& schema);

// What a script needs before it changes the catalog's rows.
Statements prepareCatalog(const Dialect& dialect, const Schema& schema);
std::string setState(const Dialect& dialect, const Schema& schema, MigrationState state);

// Fails if another database relies on one of the roles.
Statements checkRoles(const Dialect& dialect, const Schema& schema, const std::vector<Role>& roles);
// Creates or resets the roles.
Statements provideRoles(const Dialect& dialect, const Schema& schema, const std::vector<Role>& roles,
                        const std::string& tablespace);
// Gives them their rights, and lists them in the catalog.
Ddl grantRights(const Dialect& dialect, const Schema& schema, const std::vector<Role>& roles);

// The text of a script for the dialect's client. `comments` are lines of their own at its end.
std::string formatScript(const Dialect& dialect, std::string_view title, const Statements& statements,
                         std::string_view comments = "");

}  // namespace tf
