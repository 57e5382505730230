// Checks and changes of a catalog as statements, which serve a live run and a script alike.
#pragma once

#include "core/plan/catalog_rows.h"
#include "core/target/connection.h"

namespace tf {

// Fails unless the catalog in the plan's schema has this database's name.
Statements requireDatabase(const Dialect& dialect, const Plan& plan);
// Fails if the catalog has another format than the plan, as it has once it is upgraded.
Statements requireFormat(const Dialect& dialect, const Schema& schema);

// Fails unless the schema's catalog still has the model and the plan that the connection sees there now.
Statements requireSameCatalog(Connection& connection, const Dialect& dialect, const Schema& schema);

Statements insertCatalogRows(const Dialect& dialect, const Schema& schema, const SourceCatalog& source,
                             CatalogTable table);
// Gives a copied catalog the copy's name and plan, and rows in the shared tables.
Statements renameCatalog(const Dialect& dialect, const std::string& oldName, const Plan& copy,
                         const SourceCatalog& source);
Statements deleteSharedRows(const Dialect& dialect, const std::string& database);

}  // namespace tf
