// A target's catalog, read as that of a TurboIMAGE database.
#pragma once

#include <optional>

#include "core/base/database_name.h"
#include "core/target/catalog.h"
#include "rootfile/model/model.h"

namespace tf {

struct StoredCatalog {
  // Where the tables are. Until the migration is complete, that is not the plan's schema.
  std::string schema;
  // Without passwords.
  Model model;
  Plan plan;

  // It borrows the plan, and spells the name as a plan does, since that spelling is in the triggers' text.
  [[nodiscard]] Schema plannedSchema() const;
};

// Whatever the state. Throws an input error if it is damaged.
StoredCatalog readCatalog(const Target& target, Connection& connection, const std::string& schema);
// As Catalog::store().
void storeCatalog(Connection& connection, const Dialect& dialect, const StoredCatalog& catalog);

// As listMigrations(), for a run that wants the database of this name.
std::vector<CatalogHeader> listMigrationsFor(const Target& target, Connection& connection,
                                             const std::optional<DatabaseName>& name);
// The complete migrations that have this name, or whose name begins with these parts; with no name, all of them.
// Throws an input error if there is none.
std::vector<StoredCatalog> findMigrations(const Target& target, Connection& connection,
                                          const std::optional<DatabaseName>& name);
// Throws a usage error if there are several.
StoredCatalog onlyMigration(const Target& target, std::vector<StoredCatalog> migrations);
// The one to sync with a source: that of just this name, or else that whose model has the same name. Throws a usage
// error if there is none, or several.
StoredCatalog migrationOf(const Target& target, std::vector<StoredCatalog> migrations, const Model& model,
                          const DatabaseName& name);

// The classes that have a stored digest. Each has the password from `known` if that is the one, and else one that no
// class can have.
Passwords comparablePasswords(const Model& known, Connection& connection, const Dialect& dialect,
                              const std::string& schema);
inline bool holdsPasswordsOf(const Model& model, Connection& connection, const Dialect& dialect,
                             const std::string& schema) {
  return comparablePasswords(model, connection, dialect, schema) == model.passwords;
}

}  // namespace tf
