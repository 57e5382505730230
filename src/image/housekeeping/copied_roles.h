// A copy's own class roles on PostgreSQL: one for each of the original's, with its password where that can be had.
#pragma once

#include "image/housekeeping/copy_engines.h"

namespace tf {

struct CopiedRoles {
  std::vector<Role> roles;
  // Creates them, or resets those of an old copy.
  Statements creation;
};

// The connection is to the original's database. The roles borrow the plan of the task's copy.
CopiedRoles copiedRoles(Connection& connection, const CopyTask& task);

}  // namespace tf
