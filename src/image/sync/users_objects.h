// The triggers, constraints and foreign keys that users have put on a migration's tables, as a sync meets them.
#pragma once

#include <memory>

#include "image/catalog/stored_catalog.h"

namespace tf {

// Rows of a user's table that a foreign key's ON DELETE or ON UPDATE has deleted or changed.
struct Cascade {
  std::string table;
  std::uint64_t rows = 0;
};

// It borrows the connection and the catalog, and needs one transaction throughout.
class UsersObjects {
 public:
  virtual ~UsersObjects() = default;

  // What can refuse a write, change it or make others: "trigger AUDIT on PETS". Views and plain indexes cannot.
  [[nodiscard]] virtual std::vector<std::string> affectingWrites() const = 0;
  // What would keep the column from taking another type.
  [[nodiscard]] virtual std::vector<std::string> relyingOnType(const Table& table, const Column& column) const = 0;

  virtual void beforeWrites() = 0;
  // Does now what constraints would do at the commit, or never. Throws an output error if one does not hold.
  virtual std::vector<Cascade> afterWrites() = 0;
};

std::unique_ptr<UsersObjects> usersObjectsInSqlite(Connection& connection, const StoredCatalog& catalog);
std::unique_ptr<UsersObjects> usersObjectsInPostgresql(Connection& connection, const StoredCatalog& catalog);

inline std::unique_ptr<UsersObjects> usersObjectsIn(Connection& connection, const Dialect& dialect,
                                                    const StoredCatalog& catalog) {
  return dialect.style().targetIsFile ? usersObjectsInSqlite(connection, catalog)
                                      : usersObjectsInPostgresql(connection, catalog);
}

}  // namespace tf
