// Makes one call's change atomic, and takes the writers' lock for it unless the base locks rows. A dynamic transaction
// takes the locks of all its bases at its first change, in one order for every process, and keeps them to its end.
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

  // Also true where there is no such lock to wait for.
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

// These two are for a base that locks rows. They throw a Refusal for a deadlock within a dynamic transaction, which
// trying again could not end.

// Runs the commands as one change, in one round trip. Nothing if one of them has failed, and all is then undone.
std::optional<Results> tryAsOneChange(SqlBase& base, const std::vector<Command>& commands);
// `attempt` has a ChangeScope. It is run again if another writer has got in its way, so that it sees what that one did.
void retryAfterRaces(SqlBase& base, const std::function<void()>& attempt);

}  // namespace tf
