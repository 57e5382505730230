// Makes one call's change atomic, and takes the writers' lock for it. A dynamic transaction takes the locks of all its
// bases at its first change, in one order for every process, and keeps them to its end.
#pragma once

#include "image/emulator/store/sql_base.h"

namespace tf {

// What a change can touch. One that moves no entry does without the writers' lock, if the engine locks rows.
enum class Reach : std::uint8_t { OneRow, Chains };

// Undoes the change unless it is committed. It borrows the base.
class ChangeScope {
 public:
  ChangeScope(SqlBase& base, Reach reach);
  ChangeScope(const ChangeScope&) = delete;
  ChangeScope& operator=(const ChangeScope&) = delete;
  ~ChangeScope();

  [[nodiscard]] bool hasWritersLock() const { return hasWritersLock_; }
  // For a change to one row that finds the row locked by another writer.
  void takeWritersLock();
  // Throws a Refusal if the change was made by a plan that the target no longer has.
  void commit();

 private:
  SqlBase& base_;
  // Absent within a dynamic transaction, where a savepoint serves.
  std::unique_ptr<Transaction> own_;
  bool hasWritersLock_ = true;
  bool committed_ = false;
};

}  // namespace tf
