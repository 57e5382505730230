// Who may do what in the target.
#pragma once

#include "base/secret.h"
#include "relational/plan.h"

namespace tf {

// Of a table that the role may see at all. It borrows the table.
struct TableRights {
  const Table* table = nullptr;
  std::vector<ColumnIndex> read;
  std::vector<ColumnIndex> update;
  bool addAndDelete = false;
  // For an engine that can hide columns only behind a view.
  std::string viewName;

  [[nodiscard]] bool readsAll() const { return read.size() == table->columns.size(); }
};

struct Role {
  std::string name;
  // The source's own number for this kind of user.
  unsigned number = 0;
  Secret password;
  std::vector<TableRights> rights;
};

// Why a role cannot be made, and what to do.
inline std::string roleIsTaken(const Role& role) {
  return "the role " + role.name + " is not this database's alone; choose other names with --role-prefix";
}

}  // namespace tf
