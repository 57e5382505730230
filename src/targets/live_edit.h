// Changes a finished migration in place, in one transaction, while others go on reading it.
#pragma once

#include <optional>

#include "targets/connection.h"

namespace tf {

// Destroying it rolls back what is not committed.
class LiveEdit {
 public:
  virtual ~LiveEdit() = default;

  [[nodiscard]] virtual Connection& connection() = 0;
  // False if this program's other connections might have to wait for the edit.
  [[nodiscard]] virtual bool leavesReadersFree() const = 0;

  // Waits for every writer of the site's tables, libot included, and keeps them out until the transaction ends. Read
  // the catalog again afterwards.
  virtual void begin(const Site& site) = 0;
  // Durably, and so that libot's readers see it at once.
  virtual void commit() = 0;

  // While it is suspended, rows go in exactly as given. Neither keeps a reader waiting.
  virtual void suspendAutomation(const Site& site, const Table& table) = 0;
  // Afterwards the table's sequence is above its lastSequence.
  virtual void resumeAutomation(const Site& site, const Table& table) = 0;
  // `after` differs from `before` only in columns that become nullable, which rewrites no row, or text or binary. Those
  // must have no index, key or view on them, and the caller then gives them their values.
  virtual void alterColumns(const Site& site, const Table& before, const Table& after) = 0;
};

}  // namespace tf
