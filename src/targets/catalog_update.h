// Rewrites what a finished migration says about itself. These need a transaction.
#pragma once

#include "targets/stored_catalog.h"

namespace tf {

// It borrows the plan, and spells the schema as the load did, since that spelling is in the triggers' text.
Site liveSiteOf(const StoredCatalog& catalog);

// Stores the model, the plan and its rules, and their rows in the shared tables. Passwords, roles and checksums stay.
void storeCatalog(Connection& connection, const Dialect& dialect, const StoredCatalog& catalog);

// Whether the model's classes have exactly the passwords whose digests are stored.
bool holdsPasswordsOf(const Model& model, Connection& connection, const Dialect& dialect, const std::string& schema);

}  // namespace tf
