// An engine's part in changing a finished migration: what a change must know beforehand, and the edit that makes it.
#pragma once

#include "core/dialects/sections.h"
#include "core/target/live_edit.h"

namespace tf {

// Objects and settings that users have added to a migration, as messages name them: "trigger AUDIT on PETS".
using UsersObjects = std::vector<std::string>;

// What is dropped and made again.
enum class Rebuild : std::uint8_t { WholeTable, KeysIndexesAndView };

// It borrows its target, and holds nothing else. Whatever takes a connection only reads, and needs a transaction, so a
// dry run and a script may ask the same as an edit. The defaults suit an engine without owners and rights.
class Editor {
 public:
  virtual ~Editor() = default;

  // On a connection of its own. It may outlive the editor.
  [[nodiscard]] virtual std::unique_ptr<LiveEdit> open(EditPurpose purpose) const = 0;

  // What can refuse a write, alter it or cause others. Views and plain indexes cannot.
  [[nodiscard]] virtual UsersObjects objectsAffectingWrites(Connection& connection, const Schema& schema) const = 0;
  // What keeps the column from taking another type.
  [[nodiscard]] virtual UsersObjects objectsRelyingOnType(Connection& connection, const Schema& schema,
                                                          const Table& table, const Column& column) const = 0;
  // What would be lost with the `dropped` tables of the old plan, and what has a name that the next plan needs.
  [[nodiscard]] virtual UsersObjects objectsInTheWay(Connection& connection, const Plan& old, const Tables& dropped,
                                                     const Plan& next) const = 0;
  // Why the table's indexes could not be made again once its columns are wider.
  [[nodiscard]] virtual Obstacles obstaclesToWidening(Connection& /*connection*/, const Schema& /*schema*/,
                                                      const Table& /*table*/) const {
    return {};
  }
  // Whether to try a change of structure by reading alone, before opening an edit. That is so where an edit leaves a
  // trace even if it is rolled back, and a refusal is likely: because of users' objects, or because it `mayLoseData`.
  [[nodiscard]] virtual bool wantsDryRunFirst(const Plan& /*plan*/, bool /*mayLoseData*/) const { return false; }

  // Statements, for an edit or for a script.

  // Until the transaction ends, what is created belongs to the migration's owner.
  [[nodiscard]] virtual Statements actAsOwner(Connection& /*connection*/, const Schema& /*schema*/) const { return {}; }
  // Ask before the rebuild, and run them after it. They restore what users had set: comments, storage parameters, and
  // the rights of all but `classRoles`.
  [[nodiscard]] virtual Statements restoreSettings(Connection& /*connection*/, const Schema& /*schema*/,
                                                   const Table& /*old*/, const Table& /*next*/, Rebuild /*rebuild*/,
                                                   const std::vector<std::string>& /*classRoles*/) const {
    return {};
  }
  // Gives a table that stays the triggers of the `next` plan, and any sequence that it lacks. The sequences that it has
  // go on as they are. Run them as the logon.
  [[nodiscard]] virtual Statements renewAutomation(Connection& connection, const Schema& old, const Schema& next,
                                                   TableId table) const = 0;
  // Where places have a sequence, lifts it above `highest`, or else above every place on the table's unsorted links.
  [[nodiscard]] virtual Statements raisePlaces(const Schema& /*schema*/, const Table& /*table*/,
                                               std::optional<std::int64_t> /*highest*/) const {
    return {};
  }
  // The next row's number is then one above `last`, a SQL expression, even if that is lower. A rollback undoes it.
  [[nodiscard]] virtual Statements restartSequence(const Schema& schema, const Table& table,
                                                   const std::string& last) const = 0;
  // `after` differs from `before` only in the defaults of its columns.
  [[nodiscard]] virtual Statements changeDefaultsInScript(const Schema& schema, const Table& before,
                                                          const Table& after) const = 0;
  // Ask before an upgrade to this schema's plan, and run them after it. They give what is new to the migration's owner,
  // and let each logon go on doing what it could. `classRoles` work through the upkeep function, and get nothing.
  [[nodiscard]] virtual Statements extendRights(Connection& /*connection*/, const Schema& /*schema*/,
                                                const std::vector<std::string>& /*classRoles*/) const {
    return {};
  }
  // What a script has in place of LiveEdit::begin(). They fail if SQL can tell that libot has the database open.
  [[nodiscard]] virtual Statements lockForScript(const Schema& /*schema*/) const { return {}; }
};

}  // namespace tf
