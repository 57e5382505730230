// The records that an open keeps in the lock table: its mode first, then the locks that it holds, and last what it
// waits for.
#pragma once

#include "core/target/lock_table.h"
#include "image/emulator/locks/lock_rules.h"
#include "image/emulator/store/writers_lock.h"

namespace tf {

// Random, because process numbers repeat from host to host.
enum class ProcessKey : std::uint64_t {};
// A forked child gets another.
ProcessKey ownProcessKey();

// Unique within its process.
enum class ThreadKey : std::uint32_t {};
ThreadKey ownThreadKey();

// Lower ones have waited longer.
enum class Ticket : std::uint64_t {};

struct QueuedLock {
  Lock lock;
  Ticket ticket{};
};

// Stands for the transaction of a server's session, as if that were a writers' lock. `storage` is Identity::database.
WritersLockKey sessionKey(std::string_view storage, LockSlot session);

// The writers' locks that a thread holds, and the one that it waits for. They are recorded only while the thread waits,
// since one that runs is part of no deadlock.
struct WritersLocks {
  std::vector<WritersLockKey> held;
  std::optional<WritersLockKey> wanted;
};

// One open, as its records show it.
struct LockOwner {
  LockSlot slot{};
  ProcessKey process{};
  DatabaseKey base{};
  // Absent for an open that has died, but whose transaction has yet to end.
  std::optional<OpenMode> mode;
  std::vector<Lock> held;
  std::optional<QueuedLock> awaited;
  // Tells lock tables apart, where several targets' owners are considered together.
  std::size_t table = 0;
  // The thread that last locked or waited through this open, which is the one expected to unlock it.
  ThreadKey thread{};
  // Those of its thread, on any base.
  WritersLocks writersLocks;
};

ByteBuffer openRecord(DatabaseKey base, OpenMode mode);
ByteBuffer heldRecord(const Lock& lock);
ByteBuffer waitingRecord(const QueuedLock& awaited);
ByteBuffer writersLocksRecord(const WritersLocks& writersLocks);

// Throws a Refusal if the slot is full.
void appendRecord(LockTable& table, Bytes record);
void truncateQuietly(LockTable& table, std::size_t count) noexcept;

// The opens of every base in the table, which was opened for `base`. Throws an output error for records of another
// version.
std::vector<LockOwner> readOwners(LockTable& table, DatabaseKey base);

}  // namespace tf
