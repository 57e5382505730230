// This process's opens, through which it sees the waits in every target that it has open. Only one thread at a time may
// call these.
#pragma once

#include "image/emulator/locks/lock_records.h"

namespace tf {

struct OwnOpen {
  // As Identity::database.
  std::string storage;
  DatabaseKey base{};
  // Its own, which is not always the one that does its work.
  std::shared_ptr<Connection> connection;
  // Null until the open has a slot.
  std::unique_ptr<LockTable> table;
  LockSlot slot{};
  std::vector<Lock> held;
  // Others may wait in the server for a transaction on its connection.
  bool locksRows = false;
  ProcessKey process = ownProcessKey();
  // The last to open, lock or change through it.
  ThreadKey thread = ownThreadKey();

  [[nodiscard]] bool isInherited() const { return process != ownProcessKey(); }
};

// It borrows the open, which must have a slot.
void addOwnOpen(OwnOpen& open);
void removeOwnOpen(OwnOpen& open);
// Without those that a forked child has inherited.
std::vector<OwnOpen*> ownOpens();

// The writers' locks that this thread's transactions have, and the sessions in which it has any other transaction.
std::vector<WritersLockKey> keysHeldByThisThread();

// `owners` were read from the table. Where the server's waits could be part of a circle, it adds those.
std::vector<LockOwner> withBlockedSessions(std::vector<LockOwner> owners, LockTable& table, const OwnOpen& reader);
// The same, of every other target. A deadlock can run through them only if this process holds something.
std::vector<LockOwner> ownersElsewhere(const OwnOpen& here);

}  // namespace tf
