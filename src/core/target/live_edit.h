// Changes a finished migration in place, in one transaction, while others go on reading it.
#pragma once

#include <optional>

#include "core/target/connection.h"

namespace tf {

// Writes in the order of a table's rows that touch no index meet each page once.
enum class PageVisits : std::uint8_t { Once, Often };

// Destroying it rolls back what is not committed.
class LiveEdit {
 public:
  virtual ~LiveEdit() = default;

  [[nodiscard]] virtual Connection& connection() = 0;

  // Waits for every writer of the schema's tables, libot included, and keeps them out until the transaction ends. Read
  // the catalog again afterwards.
  virtual void begin(const Schema& schema) = 0;
  // Begins a transaction on another of this program's connections, which sees the schema as the edit began with it.
  // False if that one might come to wait for the edit, and is then of no use. Close it before the edit alters a table.
  [[nodiscard]] virtual bool admitReader(Connection& reader, const Schema& schema) = 0;
  // Durably, and so that libot's readers see it at once.
  virtual void commit() = 0;

  // While it is suspended, rows go in exactly as given. It may be suspended twice. Neither keeps a reader waiting.
  virtual void suspendAutomation(const Schema& schema, const Table& table) = 0;
  // Afterwards the table's sequence is above its lastSequence.
  virtual void resumeAutomation(const Schema& schema, const Table& table) = 0;
  // Advice on the writes that follow.
  virtual void expect(PageVisits /*visits*/) {}
  // Words to follow UPDATE or INSERT, which spare the engine the means to undo that statement alone.
  [[nodiscard]] virtual std::string_view wordsForNoUndo(const Table& table) = 0;
  // `after` differs from `before` only in columns that become nullable, which rewrites no row, or text or binary. Those
  // must have no index, key or view on them, and the caller then gives them their values.
  virtual void alterColumns(const Schema& schema, const Table& before, const Table& after) = 0;
};

}  // namespace tf
