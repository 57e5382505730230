// Who may do what in the target.
#pragma once

#include <algorithm>

#include "core/base/secret.h"
#include "core/plan/plan.h"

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
  // Null unless the table has a lines view, and the role may read every column that it uses.
  [[nodiscard]] const LinesView* readableLinesView() const {
    if (!table->linesView) return nullptr;
    const LinesView& view = *table->linesView;
    const auto reads = [this](ColumnIndex column) { return std::ranges::binary_search(read, column); };
    return reads(view.text) && std::ranges::all_of(view.key, reads) && std::ranges::all_of(view.order, reads) ? &view
                                                                                                              : nullptr;
  }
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
