#include "image/emulator/locks/lock_records.h"

#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <random>

#include "core/base/error.h"

namespace tf {
namespace {

// A record's first byte. Its upper half is the format's version.
enum class RecordKind : std::uint8_t { Open = 0x10, Held = 0x11, Waiting = 0x12, WritersLocks = 0x13 };

void appendNumber(ByteBuffer& record, std::size_t bytes, std::uint64_t value) {
  record.resize(record.size() + bytes);
  storeBigEndian(MutableBytes(record).last(bytes), value);
}

// Room on a server is scarce, so a value's trailing run of equal bytes, such as its padding, is cut to one byte.
void appendLock(ByteBuffer& record, const Lock& lock) {
  const LockRequest& request = lock.request;
  appendNumber(record, sizeof(ThreadKey), raw(ownThreadKey()));
  appendNumber(record, 2, raw(request.set.value_or(SetNumber{})));
  if (!request.field) return;
  appendNumber(record, 2, raw(*request.field));
  appendNumber(record, 1, raw(lock.type) << 4 | raw(request.relation));
  appendNumber(record, 2, request.value.size());
  Bytes value = request.value;
  while (value.size() > 1 && value.back() == value[value.size() - 2]) value = value.first(value.size() - 1);
  record.insert(record.end(), value.begin(), value.end());
}

Error foreignRecord() {
  return outputError("another version of libot has the database open; close its programs first");
}

class LockRecordReader {
 public:
  explicit LockRecordReader(Bytes record) : rest_(record) {}

  template <class T>
  T take() {
    if (rest_.size() < sizeof(T)) throw foreignRecord();
    const std::uint64_t value = loadBigEndian(rest_.first(sizeof(T)));
    rest_ = rest_.subspan(sizeof(T));
    return static_cast<T>(value);
  }

  Lock takeLock(ThreadKey& thread) {
    thread = take<ThreadKey>();
    Lock lock;
    if (const auto set = take<SetNumber>(); set != SetNumber{}) lock.request.set = set;
    if (rest_.empty()) return lock;
    lock.request.field = take<FieldNumber>();
    const auto typeAndRelation = take<std::uint8_t>();
    lock.type = static_cast<ItemType>(typeAndRelation >> 4);
    lock.request.relation = static_cast<LockRequest::Relation>(typeAndRelation & 0x0F);
    const auto size = take<std::uint16_t>();
    lock.request.value = copyOf(rest_);
    lock.request.value.resize(size, rest_.empty() ? 0 : rest_.back());
    return lock;
  }

  WritersLocks takeWritersLocks(ThreadKey& thread) {
    thread = take<ThreadKey>();
    WritersLocks writersLocks;
    if (take<std::uint8_t>() != 0) writersLocks.wanted = take<WritersLockKey>();
    while (!rest_.empty()) writersLocks.held.push_back(take<WritersLockKey>());
    return writersLocks;
  }

 private:
  Bytes rest_;
};

LockOwner ownerOf(const LockTable::Slot& slot) {
  LockOwner owner{slot.number};
  for (const ByteBuffer& record : slot.records) {
    LockRecordReader reader(record);
    switch (reader.take<RecordKind>()) {
      case RecordKind::Open:
        owner.mode = reader.take<OpenMode>();
        owner.base = reader.take<DatabaseKey>();
        owner.process = reader.take<ProcessKey>();
        break;
      case RecordKind::Held: owner.held.push_back(reader.takeLock(owner.thread)); break;
      case RecordKind::Waiting: {
        const auto ticket = reader.take<Ticket>();
        owner.awaited = QueuedLock{reader.takeLock(owner.thread), ticket};
        break;
      }
      case RecordKind::WritersLocks: owner.writersLocks = reader.takeWritersLocks(owner.thread); break;
      default: throw foreignRecord();
    }
  }
  return owner;
}

// Every lock and change asks for these, so they are kept, and a forked child forgets them.
std::optional<ProcessKey> keptProcessKey;
thread_local ThreadKey keptThreadKey{};

void forgetKeysAtFork() {
  [[maybe_unused]] static const int kRegistered = ::pthread_atfork(nullptr, nullptr, [] {
    keptProcessKey.reset();
    keptThreadKey = {};
  });
}

}  // namespace

ProcessKey ownProcessKey() {
  if (keptProcessKey) return *keptProcessKey;
  forgetKeysAtFork();
  std::random_device random;
  return keptProcessKey.emplace(ProcessKey{std::uint64_t{random()} << 32 | random()});
}

ThreadKey ownThreadKey() {
  if (keptThreadKey != ThreadKey{}) return keptThreadKey;
  forgetKeysAtFork();
  return keptThreadKey = static_cast<ThreadKey>(::gettid());
}

WritersLockKey sessionKey(std::string_view storage, LockSlot session) {
  return WritersLockKey{hashBytes(asBytes(fmt::format("{} session {}", storage, raw(session))))};
}

ByteBuffer openRecord(DatabaseKey base, OpenMode mode) {
  ByteBuffer record{raw(RecordKind::Open), raw(mode)};
  appendNumber(record, sizeof base, raw(base));
  appendNumber(record, sizeof(ProcessKey), raw(ownProcessKey()));
  return record;
}

ByteBuffer heldRecord(const Lock& lock) {
  ByteBuffer record{raw(RecordKind::Held)};
  appendLock(record, lock);
  return record;
}

ByteBuffer waitingRecord(const QueuedLock& awaited) {
  ByteBuffer record{raw(RecordKind::Waiting)};
  appendNumber(record, sizeof awaited.ticket, raw(awaited.ticket));
  appendLock(record, awaited.lock);
  return record;
}

ByteBuffer writersLocksRecord(const WritersLocks& writersLocks) {
  ByteBuffer record{raw(RecordKind::WritersLocks)};
  appendNumber(record, sizeof(ThreadKey), raw(ownThreadKey()));
  appendNumber(record, 1, writersLocks.wanted ? 1 : 0);
  if (writersLocks.wanted) appendNumber(record, sizeof(WritersLockKey), raw(*writersLocks.wanted));
  for (const WritersLockKey key : writersLocks.held) appendNumber(record, sizeof key, raw(key));
  return record;
}

void appendRecord(LockTable& table, Bytes record) {
  if (!table.append(record)) throw Refusal(ConditionWord::NoRoomForLocks, "one open's locks may take at most 64 KiB");
}

void truncateQuietly(LockTable& table, std::size_t count) noexcept {
  try {
    table.truncate(count);
  } catch (const std::exception&) {
    // The records go with the connection or the file, at the latest.
  }
}

std::vector<LockOwner> readOwners(LockTable& table, DatabaseKey base) {
  const LockTable::Contents contents = table.read();
  std::vector<LockOwner> owners;
  for (const LockTable::Slot& slot : contents.slots) {
    if (LockOwner owner = ownerOf(slot); owner.mode) owners.push_back(std::move(owner));
  }
  // A dead open's changes may live on in another connection's transaction. Its records are gone, so until that
  // transaction ends it is taken to hold the whole base.
  for (const LockSlot slot : contents.extended) {
    if (std::ranges::count(owners, slot, &LockOwner::slot) == 0)
      owners.push_back({.slot = slot, .base = base, .held = {Lock{}}});
  }
  return owners;
}

}  // namespace tf
