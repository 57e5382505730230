// Reads what a target says about itself.
#pragma once

#include <optional>

#include "core/base/error.h"
#include "core/plan/catalog_tables.h"
#include "core/target/target.h"
#include "rootfile/model/database_name.h"
#include "rootfile/model/model.h"

namespace tf {

struct StoredCatalog {
  // Where the tables are. Until the migration is complete, that is not the plan's schema.
  std::string schema;
  // Without passwords.
  Model model;
  Plan plan;

  // It borrows the plan, and spells the schema as a plan does, since that spelling is in the triggers' text.
  [[nodiscard]] Schema plannedSchema() const;
};

struct CatalogHeader {
  std::string database;
  MigrationState state;
};

// Nothing if the schema has no catalog. Throws an input error for a newer format.
std::optional<CatalogHeader> readCatalogHeader(const Target& target, Connection& connection, const std::string& schema);
// Whatever the state. Throws an input error if it is damaged.
StoredCatalog readCatalog(const Target& target, Connection& connection, const std::string& schema);

// The complete migrations that have this name, or whose name begins with these parts; with no name, all of them.
// Throws an input error if there is none.
std::vector<StoredCatalog> findMigrations(const Target& target, Connection& connection,
                                          const std::optional<DatabaseName>& name);
// Throws a usage error if there are several.
StoredCatalog onlyMigration(const Target& target, std::vector<StoredCatalog> migrations);

// The usage errors with which a target refuses to be staged.
Error alreadyHolds(const Target& target, const std::string& database);
Error wouldHarm(const Target& target, const std::vector<std::string>& objects);

}  // namespace tf
