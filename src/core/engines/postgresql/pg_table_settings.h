// What users have set on a migration's tables, and would go with them: rights, comments, owners, storage and the like.
// Each is either given to the table that takes the old one's place, or named as a reason to refuse.
#pragma once

#include "core/dialects/sections.h"
#include "core/target/connection.h"

namespace tf {

// A table, and the one that is to take its place.
struct Succession {
  const Table& old;
  const Table& next;
};

// Whether a column's settings may go with the column. A structure change drops a column because the user asked for
// that, but a replacement may lose one as a side effect of other rules.
enum class GoneColumns : std::uint8_t { Intended, Unintended };

// Statements that give these to the new tables, once they have their keys, triggers and views, and belong to the owner
// of the old catalog. The rights of `classRoles` are left out.
Statements carrySettings(Connection& connection, const Plan& old, const std::vector<Succession>& tables,
                         const std::vector<std::string>& classRoles);
// What those statements would not carry over. It needs a transaction.
std::vector<std::string> lostSettings(Connection& connection, const Plan& old, const std::vector<Succession>& tables,
                                      GoneColumns gone);

// The same two for a whole migration that replaces another in its schema, whose owner it gets too. The statements read
// the settings when they run, so a script may hold them, and keep no right that the class lists forbid.
struct SettingsTransfer {
  // Before the old tables go. It fails if a setting would be lost.
  Statements before;
  // In the same transaction, after the class roles' rights.
  Statements after;
};
SettingsTransfer transferSettings(Connection& connection, const Plan& old, const Plan& next);
std::vector<std::string> settingsLostInReplacing(Connection& connection, const Plan& old, const Plan& next);

}  // namespace tf
