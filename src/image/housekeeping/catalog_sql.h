// Statements about a catalog, which serve a live run and a script alike.
#pragma once

#include "image/catalog/stored_catalog.h"

namespace tf {

// The plan, with the schema that its tables are in. A schema that was renamed still has its old name in the catalog.
Plan planInPlace(const StoredCatalog& catalog);

// Fails if the query has rows.
Statements failIfAny(const Dialect& dialect, const std::string& query, const std::string& message);
// Fails unless the catalog in `schema` then has the model and the plan that the connection sees there now.
Statements requireSameCatalog(Connection& connection, const Dialect& dialect, const StoredCatalog& catalog);

// Makes a copied catalog speak of the copy, and gives it rows in the shared tables.
Statements renameCatalog(const Dialect& dialect, const std::string& oldName, const StoredCatalog& copy);
Statements deleteSharedRows(const Dialect& dialect, const std::string& database);

}  // namespace tf
