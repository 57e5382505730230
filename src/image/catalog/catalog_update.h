// Rewrites what a finished migration says about itself. These need a transaction.
#pragma once

#include "image/catalog/stored_catalog.h"

namespace tf {

// Stores the model, the plan and its rules, and their rows in the shared tables. Passwords, roles and checksums stay.
void storeCatalog(Connection& connection, const Dialect& dialect, const StoredCatalog& catalog);

// The classes that have a stored digest. Each has the password from `known` if that is the one, and else one that no
// class can have.
Passwords comparablePasswords(const Model& known, Connection& connection, const Dialect& dialect,
                              const std::string& schema);
inline bool holdsPasswordsOf(const Model& model, Connection& connection, const Dialect& dialect,
                             const std::string& schema) {
  return comparablePasswords(model, connection, dialect, schema) == model.passwords;
}

}  // namespace tf
