// A slot's contents are their length in four bytes, and then the parts, each led by its length in two: the client's
// label, its logon and its records. Where they are kept depends on the user's rights:
// - One who may write the lock file has a region of it, which counts while the region's first byte is locked.
// - One who may only read it can still take shared locks, far past its end. Each stands for four bytes of the contents:
//   its offset gives the slot, the position and the value.
// - One who finds no lock file and cannot create it has no slot, and shows a mode by locking a byte of the folder.
#include "core/engines/sqlite/sqlite_lock_table.h"

#include <pwd.h>

#include <algorithm>
#include <atomic>
#include <thread>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/engines/sqlite/lock_file.h"
#include "core/engines/sqlite/sqlite_write_lock.h"

namespace tf {
namespace {

using SlotParts = std::vector<ByteBuffer>;
constexpr std::size_t kPartsBeforeRecords = 2;

constexpr std::uint64_t kLatchByte = 1;
constexpr std::uint64_t kRegionBytes = 65536;
constexpr std::size_t kSlotWordBytes = 4;

constexpr std::uint32_t kFirstReaderSlot = 1U << 20;
constexpr std::uint32_t kReaderSlotsEnd = kFirstReaderSlot + (1U << 14);
constexpr std::uint64_t kFirstReaderByte = std::uint64_t{1} << 62;
// Values are doubled, because the kernel would merge two locks that touch.
constexpr std::uint64_t kWordSpan = std::uint64_t{2} << 32;
constexpr std::uint64_t kReaderSpan = kWordSpan * (kRegionBytes / kSlotWordBytes);

// Until it has, a label with this process's number is that of a process in another container.
std::atomic<bool> thisProcessHasJoined = false;

std::uint64_t regionOf(std::uint32_t slot) { return slot * kRegionBytes; }

std::uint64_t wordOf(std::uint32_t reader, std::size_t offset) {
  return kFirstReaderByte + (reader - kFirstReaderSlot) * kReaderSpan + offset / kSlotWordBytes * kWordSpan;
}

ByteBuffer contentsInRegion(const LockFile& file, std::uint32_t slot) {
  constexpr std::size_t kUsualBytes = 512;
  ByteBuffer bytes = file.read(regionOf(slot), kUsualBytes);
  if (bytes.size() < kSlotWordBytes) return {};
  const std::size_t end = std::min<std::size_t>(kSlotWordBytes + load32(bytes, 0), kRegionBytes);
  if (end > bytes.size()) bytes = file.read(regionOf(slot), end);
  bytes.resize(std::min(end, bytes.size()));
  return bytes.size() < kSlotWordBytes ? ByteBuffer() : copyOf(Bytes(bytes).subspan(kSlotWordBytes));
}

// Nothing if the reader ends meanwhile.
std::optional<ByteBuffer> contentsInLocks(const LockFile& file, std::uint32_t reader) {
  ByteBuffer bytes;
  do {
    const std::uint64_t word = wordOf(reader, bytes.size());
    const std::optional<std::uint64_t> locked = file.anothersLockIn(word, kWordSpan);
    if (!locked || *locked < word || bytes.size() == kRegionBytes) return std::nullopt;
    bytes.resize(bytes.size() + kSlotWordBytes);
    store32(bytes, bytes.size() - kSlotWordBytes, static_cast<std::uint32_t>((*locked - word) / 2));
  } while (bytes.size() < kSlotWordBytes + load32(bytes, 0));
  return copyOf(Bytes(bytes).subspan(kSlotWordBytes, load32(bytes, 0)));
}

SlotParts slotPartsIn(const LockFile& file, Bytes contents) {
  SlotParts parts;
  while (contents.size() >= 2 && load16(contents, 0) <= contents.size() - 2) {
    parts.push_back(copyOf(contents.subspan(2, load16(contents, 0))));
    contents = contents.subspan(2 + parts.back().size());
  }
  if (!contents.empty() || parts.size() < kPartsBeforeRecords)
    throw outputError("{} was changed while in use; close every open of the database", file.path().string());
  return parts;
}

// The kernel names any one lock in a range, not the lowest, so both sides of it are searched in turn.
void addReaderSlots(const LockFile& file, std::uint32_t first, std::uint32_t end, std::vector<LockTable::Slot>& found) {
  if (first == end) return;
  const std::optional<std::uint64_t> locked = file.anothersLockIn(wordOf(first, 0), (end - first) * kReaderSpan);
  if (!locked || *locked < wordOf(first, 0)) return;
  const auto slot = static_cast<std::uint32_t>(first + (*locked - wordOf(first, 0)) / kReaderSpan);
  addReaderSlots(file, first, slot, found);
  if (const std::optional<ByteBuffer> contents = contentsInLocks(file, slot))
    found.push_back({LockSlot{slot}, slotPartsIn(file, *contents)});
  addReaderSlots(file, slot + 1, end, found);
}

// Locking a folder needs only the right to list it.
Descriptor openFolderOf(const FilePath& lockFile) {
  return Descriptor(::open(lockFile.parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
}

// Each database in the folder has a run of 16 bytes, chosen by its name.
struct flock folderLock(short type, const FilePath& lockFile, std::uint8_t mode) {
  return lockRange(type, (hashBytes(asBytes(lockFile.filename().native())) >> 8) * 16 + mode);
}

std::string unixUserName() {
  passwd entry{};
  passwd* found = nullptr;
  std::array<char, 4096> scratch{};
  ::getpwuid_r(::geteuid(), &entry, scratch.data(), scratch.size(), &found);
  return found != nullptr ? found->pw_name : std::to_string(::geteuid());
}

class SqliteLockTable final : public LockTable {
 public:
  explicit SqliteLockTable(FilePath database) : database_(std::move(database)) {}

  LockSlot join() override {
    const SlotParts parts{copyOf(asBytes(LockClient::ownLabel())), copyOf(asBytes(unixUserName()))};
    const Latch latch(*this);
    file().followDatabase();
    std::uint32_t slot = file().isWritable() ? 0 : kFirstReaderSlot;
    if (file().isWritable()) {
      while (!file().tryLock(regionOf(slot))) ++slot;
    } else {
      while (slot < kReaderSlotsEnd && file().anothersLockIn(wordOf(slot, 0), kReaderSpan)) ++slot;
    }
    slot_ = slot;
    thisProcessHasJoined = true;
    if (slot == kReaderSlotsEnd || !appendAll(parts))
      throw outputError("{} has no room for this open", file().path().string());
    return LockSlot{slot};
  }

  bool appendAll(std::span<const ByteBuffer> parts) override {
    std::size_t size = contents_.size();
    for (const ByteBuffer& part : parts) size += 2 + part.size();
    if (size > kRegionBytes) return false;
    for (const ByteBuffer& part : parts) {
      contents_.resize(contents_.size() + 2);
      store16(contents_, contents_.size() - 2, part.size());
      contents_.insert(contents_.end(), part.begin(), part.end());
      ends_.push_back(contents_.size());
    }
    store(contents_.size());
    return true;
  }

  void truncate(std::size_t count) override {
    if (kPartsBeforeRecords + count >= ends_.size()) return;
    const std::size_t end = ends_[kPartsBeforeRecords + count - 1];
    // No one can see one byte half written, so where the new length differs in no more, it needs no latch.
    if (file().isWritable() && (end - kSlotWordBytes) >> 8 == (contents_.size() - kSlotWordBytes) >> 8) {
      const std::array lowByte{static_cast<std::uint8_t>(end - kSlotWordBytes)};
      file().write(regionOf(slot_.value_or(0)) + kSlotWordBytes - 1, lowByte);
    } else {
      store(end);
    }
    contents_.resize(end);
    ends_.resize(kPartsBeforeRecords + count);
  }

  [[nodiscard]] bool exists() const override {
    std::error_code ignored;
    return std::filesystem::exists(LockFile::besides(database_), ignored);
  }

  Contents read() override {
    Contents contents{liveSlots()};
    for (Slot& slot : contents.slots)
      slot.records.erase(slot.records.begin(), slot.records.begin() + kPartsBeforeRecords);
    return contents;
  }

  std::vector<LockClient> clients() override {
    std::vector<LockClient> clients;
    for (const auto& [number, parts] : liveSlots()) {
      LockClient& client = clients.emplace_back(LockClient::fromLabel(asText(parts[0])));
      client.slot = number;
      client.id = client.pid;
      client.logon = printable(asText(parts[1]));
    }
    return clients;
  }

  std::optional<LockClient> writerOf(std::string_view /*schema*/) override { return processWriting(database_); }

  void terminate(const LockClient& client) override {
    const auto isThere = [&] {
      return std::ranges::any_of(clients(),
                                 [&](const LockClient& now) { return now.slot == client.slot && now.id == client.id; });
    };
    for (const int signal : {SIGTERM, SIGKILL}) {
      if (!isThere()) return;
      // A label proves nothing: any user can write one, and its process number may be from another container.
      if (!file().isOpenIn(client.pid) || ::kill(static_cast<pid_t>(client.pid), signal) != 0) break;
      for (int tries = 0; tries < 300 && isThere(); ++tries) std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
    if (isThere())
      throw outputError("cannot end process {}; run this as {} or as root, on {}", client.pid, client.logon,
                        client.host);
  }

  bool holdModeWithoutSlot(std::uint8_t mode) override {
    const FilePath lockFile = LockFile::besides(database_);
    Descriptor folder = openFolderOf(lockFile);
    const auto cannotJoin = [&] { return ::faccessat(folder.get(), ".", W_OK, AT_EACCESS) != 0 && !exists(); };
    if (!cannotJoin()) return false;
    auto uninherited = std::make_unique<Uninherited>(folder.get());
    struct flock range = folderLock(F_RDLCK, lockFile, mode);
    // A client that has created the file meanwhile may have looked at the folder before this lock was on it.
    if (::fcntl(folder.get(), F_OFD_SETLK, &range) != 0 || !cannotJoin()) return false;
    lockedFolder_ = std::move(folder);
    uninheritedFolder_ = std::move(uninherited);
    return true;
  }

  [[nodiscard]] std::vector<std::uint8_t> modesHeldWithoutSlot() const override {
    const FilePath lockFile = LockFile::besides(database_);
    // Asked through the descriptor that holds this handle's own lock, the kernel leaves that lock out.
    const Descriptor opened = lockedFolder_.isOpen() ? Descriptor() : openFolderOf(lockFile);
    const int folder = lockedFolder_.isOpen() ? lockedFolder_.get() : opened.get();
    std::vector<std::uint8_t> modes;
    for (std::uint8_t mode = 1; mode <= 8; ++mode) {
      struct flock range = folderLock(F_WRLCK, lockFile, mode);
      if (::fcntl(folder, F_OFD_GETLK, &range) == 0 && range.l_type != F_UNLCK) modes.push_back(mode);
    }
    return modes;
  }

 private:
  const LockFile& file() { return file_ ? *file_ : file_.emplace(database_); }

  // A reader's lock on the byte is a shared one, which keeps out the writers but not the other readers.
  void acquireLatch() override {
    if (!file().isWritable()) file().lockWhole();
    file().lock(kLatchByte);
  }

  void releaseLatch() override {
    file().unlock(kLatchByte);
    if (!file().isWritable()) file().unlockWhole();
  }

  // Shows the contents up to `end`. This and liveSlots() take the latch, so that no one sees a slot half written.
  void store(std::size_t end) {
    const Latch latch(*this);
    store32(contents_, 0, end - kSlotWordBytes);
    const Bytes shown = Bytes(contents_).first(end);
    const std::uint32_t slot = slot_.value_or(0);
    if (file().isWritable()) return file().write(regionOf(slot), shown);
    file().unlock(wordOf(slot, 0), kReaderSpan);
    ByteBuffer words = copyOf(shown);
    while (words.size() % kSlotWordBytes != 0) words.push_back(0);
    for (std::size_t at = 0; at < words.size(); at += kSlotWordBytes)
      file().lock(wordOf(slot, at) + 2 * std::uint64_t{load32(words, at)});
  }

  // With all their parts. The kernel reports only others' locks, so this handle's slot is added by number.
  std::vector<Slot> liveSlots() {
    const Latch latch(*this);
    const auto ownParts = [&] { return slotPartsIn(file(), Bytes(contents_).subspan(kSlotWordBytes)); };
    const std::uint64_t ownEnd = regionOf(slot_.value_or(0) + 1);
    const bool isLast = slot_ && file().isWritable() && !file().anothersLockIn(ownEnd, LockFile::kAllTheRest);
    const std::uint64_t end = isLast ? ownEnd : file().size();
    std::vector<Slot> found;
    for (std::uint32_t slot = 0; regionOf(slot) < end; ++slot) {
      if (slot == slot_) {
        found.push_back({LockSlot{slot}, ownParts()});
      } else if (file().anothersLockIn(regionOf(slot), 1)) {
        found.push_back({LockSlot{slot}, slotPartsIn(file(), contentsInRegion(file(), slot))});
      }
    }
    if (!isLast) addReaderSlots(file(), kFirstReaderSlot, kReaderSlotsEnd, found);
    if (slot_ && !file().isWritable()) found.push_back({LockSlot{*slot_}, ownParts()});
    return found;
  }

  FilePath database_;
  std::optional<LockFile> file_;
  std::optional<std::uint32_t> slot_;
  // This handle's slot, from its length on, and where each part ends.
  ByteBuffer contents_ = ByteBuffer(kSlotWordBytes);
  std::vector<std::size_t> ends_;
  Descriptor lockedFolder_;
  std::unique_ptr<Uninherited> uninheritedFolder_;
};

}  // namespace

std::unique_ptr<LockTable> makeSqliteLockTable(const FilePath& database) {
  return std::make_unique<SqliteLockTable>(database);
}

std::vector<std::string> programsUsing(const FilePath& database) {
  SqliteLockTable table(database);
  std::vector<std::string> programs;
  if (!table.modesHeldWithoutSlot().empty()) programs.emplace_back("a program that may not write in the folder");
  if (!table.exists()) return programs;
  for (const LockClient& client : table.clients()) {
    if (!thisProcessHasJoined || client.pid != ::getpid()) programs.push_back(client.description());
  }
  return programs;
}

}  // namespace tf
