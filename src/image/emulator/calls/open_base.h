// The state of one DBOPEN.
#pragma once

#include <memory>
#include <thread>
#include <vector>

#include "image/emulator/calls/caller.h"
#include "image/emulator/calls/rights.h"
#include "image/emulator/locks/lock_holder.h"
#include "image/emulator/store/sql_base.h"

namespace tf {

// What DBOPEN writes over the two blanks.
enum class BaseId : std::uint16_t {};

// What DBCONTROL changes.
struct OpenSettings {
  bool criticalUpdate = false;
  bool deferredOutput = false;
  bool multipleBaseTransactions = false;
  bool highWaterMarkPut = false;
  bool btreeMode1 = false;
  std::uint8_t wildcard = '@';
  // By set. It applies to details only.
  std::vector<bool> ignoresChainStatus;
  // By set. It is reported, and changes nothing.
  std::vector<bool> readsOneDirection;
};

// Every base that takes part holds the same one.
struct CallerTransaction {
  std::int32_t id = 0;
  // Begun with a list of bases.
  bool multipleBase = false;
  std::vector<BaseId> bases;
  bool dynamic = false;
  // Of a dynamic one.
  std::unique_ptr<DynamicTransaction> work;
  bool hasChanges = false;
  // The storage has failed, so it can only be undone.
  bool failed = false;
};

struct ImageBase;
struct SetState;

struct OpenBase {
  OpenBase();
  ~OpenBase();
  OpenBase(const OpenBase&) = delete;
  OpenBase& operator=(const OpenBase&) = delete;

  BaseId id{};
  BaseConfig config;
  OpenMode mode{};
  UserClass user{};
  ByteOrder parameterOrder = ByteOrder::BigEndian;
  ByteOrder dataOrder = ByteOrder::BigEndian;
  Model model;
  OpenSettings settings;

  // The Image backend has this, and no `sql`, `writer` or `locks`.
  std::unique_ptr<ImageBase> image;
  std::unique_ptr<SqlBase> sql;
  std::unique_ptr<LockHolder> locks;
  std::unique_ptr<EntryReader> reader;
  std::unique_ptr<EntryWriter> writer;
  // Null outside a transaction.
  std::shared_ptr<CallerTransaction> transaction;
  // The thread of its latest DBLOCK.
  std::thread::id lockedBy;
  // A call is under way that may wait for a DBLOCK, or for the write lock.
  bool isLocking = false;
  // By set.
  std::vector<SetState> sets;
  // The one that the latest call was on, which the next is likely to name again.
  std::optional<SetNumber> lastSet;

  [[nodiscard]] Rights rights() const { return {user, mode}; }
  [[nodiscard]] bool inDynamicTransaction() const { return transaction && transaction->dynamic; }
  [[nodiscard]] bool sharesDataWith(const OpenBase& other) const;
  // By name or number. Throws a Refusal with BadSet if there is none that the class can see.
  [[nodiscard]] SetNumber visibleSet(InParameter parameter) const;
};

// How many opens this process has, of any base. The caller has the CallLock.
std::size_t openCount();

}  // namespace tf
