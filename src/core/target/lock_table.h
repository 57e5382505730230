// Where the programs that share a target tell one another what they have open, hold and wait for. The table only
// stores their records: what a record means, and which locks conflict, is for its clients to decide.
// This is a format shared between processes and versions, which image/emulator/locks/README.md describes.
#pragma once

#include <array>
#include <csignal>
#include <memory>
#include <optional>
#include <set>
#include <span>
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

// A mark on one database, which any number of clients may have at once. Asking whether another has it is far cheaper
// than reading the table.
enum class Claim : std::uint64_t { WholeDatabase = 0 };
using Claims = std::set<Claim>;

// A session of the server, a client of the table or not, whose statement waits for another's transaction.
struct BlockedSession {
  LockSlot waiter{};
  LockSlot holder{};
};

// The same, for a listing. A session that is no client has a pid of 0, and its own name as the program.
struct SessionWait {
  enum class Object : std::uint8_t { Rows, Table, Other };
  LockClient waiter;
  LockClient holder;
  Object object = Object::Other;
  // Empty where the server does not say.
  std::string table;
  // Those whose tables the waiter's transaction uses.
  std::vector<std::string> schemas;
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
  [[nodiscard]] virtual bool appendAll(std::span<const ByteBuffer> records) = 0;
  [[nodiscard]] bool append(Bytes record) { return appendAll(std::array{copyOf(record)}); }
  // Removes all but this client's first `count` records.
  virtual void truncate(std::size_t count) = 0;
  // For the client of this handle's connection, whose work is about to be done in the transaction that `host` has open.
  // Should the process die, that transaction may outlast the client's records; others then see it among `extended`.
  // From the second format on, the transaction also claims the whole database.
  virtual void extendInto(Connection& /*host*/, CatalogFormat /*format*/ = CatalogFormat::First) {}

  // Whether the table has claims, as one does whose reading is dear.
  [[nodiscard]] virtual bool hasClaims() const { return false; }
  // Adds `own` to this client's claims. Then it appends the records, without the latch, unless another client has one
  // of `rivals`. Either way, whoever appended in this way before is now in the table, and whoever tries later meets
  // these claims.
  [[nodiscard]] virtual bool appendUnlessClaimed(const Claims& /*own*/, const Claims& /*rivals*/,
                                                 std::span<const ByteBuffer> /*records*/) {
    return false;
  }
  // As truncate(), and then it gives up all claims but these.
  virtual void withdraw(std::size_t count, const Claims& /*kept*/) { truncate(count); }

  // False if no client has ever joined. An observer asks this first, since reading would create the table.
  [[nodiscard]] virtual bool exists() const { return true; }
  // Outside a Latch, it may be out of date at once.
  virtual Contents read() = 0;
  virtual std::vector<LockClient> clients() = 0;
  // These leave out waits for the table itself. Without a server there are none.
  virtual std::vector<BlockedSession> blockedSessions() { return {}; }
  virtual std::vector<SessionWait> sessionWaits() { return {}; }
  // Who has the schema's writers' lock, if the engine tells. It may be no client, and only its id is sure to be set.
  virtual std::optional<LockClient> writerOf(std::string_view schema) = 0;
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
