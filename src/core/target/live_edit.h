// Changes a finished migration in place, in one transaction, while others go on reading it.
#pragma once

#include <functional>

#include "core/target/connection.h"
#include "core/target/obstacle.h"

namespace tf {

// A rehearsal is never committed, and leaves nothing behind.
enum class EditPurpose : std::uint8_t { Change, Rehearsal };

// Writes in the order of a table's rows that touch no index visit each page once.
enum class PageVisits : std::uint8_t { Once, Often };

struct WriteKinds {
  bool inserts = false;
  bool updates = false;
  bool deletes = false;
};
using PlannedWrites = std::function<WriteKinds(const Table&)>;

// Rows of a user's table that a foreign key's ON DELETE or ON UPDATE has deleted or changed.
struct Cascade {
  std::string table;
  std::uint64_t rows = 0;
};

// Destroying it rolls back what is not committed. All that follows begin() needs its transaction.
class LiveEdit {
 public:
  virtual ~LiveEdit() = default;

  [[nodiscard]] virtual Connection& connection() = 0;

  // Waits for every writer of the schema's tables, libot included, and keeps them out until the transaction ends. Read
  // the catalog again afterwards.
  virtual void begin(const Schema& schema) = 0;
  // Begins a transaction on another of this program's connections, which sees the schema as the edit began with it.
  // False if that reader could end up waiting for the edit: do not use it then. Close it before a table is altered.
  [[nodiscard]] virtual bool admitReader(Connection& reader, const Schema& schema) = 0;
  // Durably, and so that libot's readers see it at once.
  virtual void commit() = 0;

  // Changing rows.

  // Why the engine would refuse these writes, found without writing. `writes` may be slow, and is asked only about
  // tables that have some restriction.
  [[nodiscard]] virtual Obstacles obstaclesToWrites(const Schema& /*schema*/, const PlannedWrites& /*writes*/) {
    return {};
  }
  // Call these before the first write and after the last. The second does now what users' constraints would do at the
  // commit, and throws an output error if one does not hold.
  virtual void watchUsersConstraints(const Schema& schema) = 0;
  [[nodiscard]] virtual std::vector<Cascade> enforceUsersConstraints(const Schema& schema) = 0;
  // While the migration's triggers are suspended, rows go in exactly as given. They may be suspended twice. Neither
  // call keeps a reader waiting.
  virtual void suspendAutomation(const Schema& schema, const Table& table) = 0;
  // Afterwards the table's sequence is above its lastSequence.
  virtual void resumeAutomation(const Schema& schema, const Table& table) = 0;

  // Changing many rows quickly, from a temporary table that is joined to theirs by the sequence column.

  // Advice on the writes that follow.
  virtual void expect(PageVisits /*visits*/) {}
  // What follows the type of the temporary table's sequence column.
  [[nodiscard]] virtual std::string_view wordsForJoinColumn() const { return ""; }
  // Call it once the temporary table has its rows.
  virtual void analyze(std::string_view /*temporary*/, std::string_view /*column*/) {}
  // What follows "UPDATE name AS t SET (columns) =", to take those columns from the rows with the same `sequence`.
  [[nodiscard]] virtual std::string valuesFrom(std::string_view temporary, const std::vector<std::string>& columns,
                                               std::string_view sequence) const = 0;
  // What follows UPDATE or INSERT, so that the engine need not be able to undo that statement alone.
  [[nodiscard]] virtual std::string_view wordsForNoUndo(const Table& /*table*/) { return ""; }

  // Changing tables.

  // `after` differs from `before` only in columns that become nullable, which rewrites no row, or that become text or
  // binary. For the latter the table's keys, indexes and view must be gone, and the caller then updates the values.
  virtual void alterColumns(const Schema& schema, const Table& before, const Table& after) = 0;
  // What they create belongs to the migration's owner.
  virtual void executeAsOwner(const Schema& /*schema*/, const Statements& statements) {
    connection().executeAll(statements);
  }
};

}  // namespace tf
