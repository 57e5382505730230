// The migration's own tables, indexes, triggers and views, where somebody has given them another definition.
#pragma once

#include "core/target/connection.h"

namespace tf {

struct EditedObject {
  // As in sqlite_master, with the names in upper case.
  std::string type;
  std::string name;
  std::string table;
  std::string sql;
  // "the changed column LOG.NOTE". A table is listed once for each thing that differs.
  std::string description;
  // A column that has lost its default or NOT NULL, and gained nothing.
  bool onlyLacks = false;
};

// Layout, letter case and the order of columns do not count. Neither do objects and columns that are missing or extra.
std::vector<EditedObject> editedObjects(Connection& connection, const Plan& plan);

}  // namespace tf
