// Where the programs that share a target tell one another what they have open, hold and wait for. The table only
// stores their records: what a record means, and which locks conflict, is for its clients to decide.
// This is a format shared between processes and versions, which image/emulator/locks/README.md describes.
#pragma once

#include <csignal>
#include <memory>
#include <string>
#include <vector>

#include "core/target/target.h"

namespace tf {

// Tells apart the clients that are in a table at one time.
enum class LockSlot : std::uint32_t {};
// Tells apart the databases of one target.
enum class DatabaseKey : std::uint32_t {};
DatabaseKey databaseKeyOf(const Plan& plan);

struct LockClient {
  LockSlot slot{};
  // The process that terminate() ends: the server's for this connection, or else the program's own.
  std::int64_t id = 0;
  std::int64_t pid = 0;
  std::string program;
  std::string host;
  std::string logon;

  // "PID PROGRAM HOST" for this process, and back.
  static std::string ownLabel();
  static LockClient fromLabel(std::string_view label);
  // "payroll (process 12 on dorset)".
  [[nodiscard]] std::string description() const;
};

// One client's handle, for one thread at a time. Making it opens nothing. Its records vanish when its process dies,
// and are untouched by a rollback. Every failure is an output error.
class LockTable {
 public:
  struct Slot {
    LockSlot number{};
    std::vector<ByteBuffer> records;
  };
  struct Contents {
    // Of every database in the target.
    std::vector<Slot> slots;
    // The clients of this handle's database whose extendInto() is still in force, even if they have died.
    std::vector<LockSlot> extended;
  };

  // While it lives, no other client has the latch, so reading the table and appending to it are one step. It may be
  // nested. Never wait for a lock under it, nor take another table's.
  class Latch {
   public:
    explicit Latch(LockTable& table);
    Latch(const Latch&) = delete;
    Latch& operator=(const Latch&) = delete;
    ~Latch();

   private:
    LockTable& table_;
    bool isOutermost_;
    sigset_t signals_{};
  };

  virtual ~LockTable() = default;

  // Takes a slot. Call it once, before appending.
  virtual LockSlot join() = 0;
  // False, having done nothing, if the slot is limited to 64 KiB and would outgrow that. The first record must have the
  // DatabaseKey in its third to sixth bytes, where scripts look for it.
  [[nodiscard]] virtual bool append(Bytes record) = 0;
  // Removes all but this client's first `count` records.
  virtual void truncate(std::size_t count) = 0;
  // For the client of this handle's connection, whose work is about to be done in the transaction that `host` has open.
  // Should the process die, that transaction may outlast the client's records; others then see it among `extended`.
  virtual void extendInto(Connection& /*host*/) {}

  // False if no client has ever joined. An observer asks this first, since reading would create the table.
  [[nodiscard]] virtual bool exists() const { return true; }
  // Outside a Latch, it may be out of date at once.
  virtual Contents read() = 0;
  virtual std::vector<LockClient> clients() = 0;
  // Returns once the client has gone.
  virtual void terminate(const LockClient& client) = 0;

  // Where the table does not exist and this user cannot create it, as on a read-only disk, a client can still show one
  // number from 1 to 8, its mode, for as long as this handle lives. False if it should join() instead.
  [[nodiscard]] virtual bool holdModeWithoutSlot(std::uint8_t /*mode*/) { return false; }
  // Those that other handles hold in that way, in rising order.
  [[nodiscard]] virtual std::vector<std::uint8_t> modesHeldWithoutSlot() const { return {}; }

 private:
  virtual void acquireLatch() = 0;
  virtual void releaseLatch() = 0;

  bool isLatched_ = false;
};

}  // namespace tf
