// A live target's roles, and what its row security hides. The dialect writes the grants; this asks the engine whether
// they can be made and will work. As it stands, the class serves an engine that has no users.
#pragma once

#include "core/base/findings.h"
#include "core/dialects/sections.h"
#include "core/target/connection.h"

namespace tf {

inline constexpr std::string_view kChooseRolePrefix = "choose other names with --role-prefix";

class Security {
 public:
  virtual ~Security() = default;

  // Why this logon may get only part of these tables' rows, or of their kept bytes and rejects. Nothing if it gets all.
  // Row security shortens a result without an error, so whoever needs a whole table must ask first.
  [[nodiscard]] virtual std::optional<std::string> whyRowsMayBeHidden(Connection&, std::string_view /*schema*/,
                                                                      const Tables&) const {
    return std::nullopt;
  }
  // Throws that as an output error.
  void requireAllRowsVisible(Connection& connection, std::string_view schema, const Tables& tables) const {
    if (const auto reason = whyRowsMayBeHidden(connection, schema, tables)) throw outputError("{}", *reason);
  }
  // A fault for each role that may select from tables in which it is shown no row.
  virtual void reportRolesThatSeeNoRows(Connection&, const Schema&, const std::vector<Role>&, Findings&) const {}

  // It only reads. Throws a usage error if another database relies on one of the roles, with `otherNames` as in
  // Dialect::requireOwnRole(). Warns of a right that they need and this logon cannot give them.
  virtual void checkRoles(Connection&, const Schema&, const std::vector<Role>&, std::string_view /*otherNames*/,
                          Findings&) const {}
  // Before a load without roles: warns if the migration in the schema has some, whose rights would go with its tables.
  virtual void warnOfLostRoles(Connection&, const Schema&, Findings&) const {}
  // Before a load with roles: checks and creates them, in a transaction of its own that it rolls back.
  virtual void rehearseRoles(Connection&, const Schema&, const std::vector<Role>&, Findings&) const {}

  // These two need a transaction. The first follows a rehearsal, when the loaded tables have just taken their place. It
  // creates or resets the roles and gives them their rights; with no roles, it only takes back default rights.
  virtual void publishRoles(Connection&, const Schema&, const std::vector<Role>&) const {}
  // For a migration that has had roles, after a change of its structure. These roles exist, and may be none.
  virtual void renewRights(Connection&, const Schema&, const std::vector<Role>&) const {}
};

}  // namespace tf
