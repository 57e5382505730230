// Pins the keys and bytes that src/image/emulator/locks/README.md describes. Programs of other releases depend on them,
// so a failure here is not mended by changing the expected value.
#include <fcntl.h>
#include <sys/stat.h>

#include <map>
#include <set>

#include "core/base/text.h"
#include "image/emulator/locks/lock_records.h"
#include "lock_support.h"
#include "support/sql_session.h"

namespace tf::test {
namespace {

// In hex, with blanks between the fields.
using HexRecords = std::vector<std::string>;

// The low half of XXH3("STORE"), which is 0x74C0CF806E2D9026.
constexpr std::string_view kStoreKey = "6E2D9026";
constexpr std::uint64_t kSecondRegion = 65536;

std::string openRecordHex(int mode, std::string_view process) {
  return fmt::format("10 {:02X} {} {}", mode, kStoreKey, process);
}
std::string ownProcessHex() { return fmt::format("{:016X}", raw(ownProcessKey())); }

std::string packedHex(std::string hex) {
  std::erase(hex, ' ');
  return hex;
}

std::vector<std::uint64_t> wordsOfHex(std::string hex) {
  hex.resize((hex.size() + 7) / 8 * 8, '0');
  std::vector<std::uint64_t> words;
  for (std::size_t at = 0; at < hex.size(); at += 8) words.push_back(std::stoull(hex.substr(at, 8), nullptr, 16));
  return words;
}

// PostgreSQL's encoding, from the first key to the second.
std::map<std::uint64_t, std::uint64_t> advisoryKeysOf(const HexRecords& records) {
  std::map<std::uint64_t, std::uint64_t> keys;
  std::uint64_t position = 0;
  for (const std::string& record : records) {
    keys[0x4F400000 + position++] = packedHex(record).size() / 2;
    for (const std::uint64_t word : wordsOfHex(packedHex(record))) keys[0x4F500000 + position++] = word;
  }
  return keys;
}

// SQLite's encoding, in hex.
std::string slotContentsOf(std::string_view label, std::string_view logon, HexRecords records) {
  records.insert(records.begin(), {toHex(asBytes(label)), toHex(asBytes(logon))});
  std::string parts;
  for (const std::string& part : records) parts += fmt::format("{:04X}{}", packedHex(part).size() / 2, packedHex(part));
  return fmt::format("{:08X}{}", parts.size() / 2, parts);
}

std::string labelOfProcess(pid_t pid) {
  std::array<char, 256> host{};
  ::gethostname(host.data(), host.size() - 1);
  return fmt::format("{} emulator_tests {:.23}", pid, host.data());
}

std::string nameOfUnixUser() { return std::string(trimmed(mustRun({{"id", "-un"}}))); }

// "read", "write" or "none".
std::string kernelLockAt(const FilePath& path, std::uint64_t byte) {
  const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  struct flock range {
    .l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = static_cast<off_t>(byte), .l_len = 1
  };
  if (::fcntl(file.get(), F_OFD_GETLK, &range) != 0) throw std::runtime_error(systemCause());
  if (range.l_type == F_UNLCK) return "none";
  return range.l_type == F_RDLCK ? "read" : "write";
}

class LockProtocol : public FirstFormatLockTest {
 protected:
  [[nodiscard]] FilePath lockFile() const { return target.address() + "-locks"; }

  [[nodiscard]] std::string advisoryLocks(const std::string& condition) const {
    return target.text(
        "SELECT classid, objid, mode FROM pg_locks JOIN pg_stat_activity USING (pid) "
        "WHERE locktype = 'advisory' AND datname = current_database() AND " +
        condition + " ORDER BY classid::bigint");
  }

  // The process must have been the second to open the base.
  void expectRecordsOf(pid_t process, const HexRecords& records) const {
    if (GetParam() == Engine::Sqlite) {
      const std::string expected = slotContentsOf(labelOfProcess(process), nameOfUnixUser(), records);
      EXPECT_EQ(toHex(asBytes(readFile(lockFile()).substr(kSecondRegion, expected.size() / 2))), expected);
      EXPECT_EQ(kernelLockAt(lockFile(), kSecondRegion), "write");
      return;
    }
    std::vector<std::string> expected;
    for (const auto& [first, second] : advisoryKeysOf(records))
      expected.push_back(fmt::format("{}|{}|ShareLock", first, second));
    EXPECT_EQ(advisoryLocks("objsubid = 2 AND application_name = 'libot " + labelOfProcess(process) + "'"),
              join(expected, " "));
  }

  // A client that uses none of the product's lock table, and has these records while the result lives.
  [[nodiscard]] std::shared_ptr<void> foreignClient(const HexRecords& records) const {
    if (GetParam() == Engine::Sqlite) {
      writeFile(lockFile(), std::string(kSecondRegion, '\0') + unhex(slotContentsOf("7 other there", "them", records)));
      auto file = std::make_shared<Descriptor>(::open(lockFile().c_str(), O_RDWR | O_CLOEXEC));
      struct flock range {
        .l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = kSecondRegion, .l_len = 1
      };
      EXPECT_EQ(::fcntl(file->get(), F_OFD_SETLK, &range), 0);
      return file;
    }
    std::shared_ptr<Connection> connection = makeTarget(target.address())->connect(Intent::Read);
    for (const auto& [first, second] : advisoryKeysOf(records))
      connection->execute(
          fmt::format("SELECT pg_advisory_lock_shared({}, {})", first, static_cast<std::int32_t>(second)));
    return connection;
  }

  [[nodiscard]] std::uint64_t writersLockKey() const {
    if (GetParam() == Engine::Postgresql)
      return hashBytes(asBytes(target.text("SELECT extract(epoch FROM pg_postmaster_start_time())") + " " +
                               target.name() + " store"));
    struct stat file {};
    EXPECT_EQ(::stat(target.address().c_str(), &file), 0);
    return hashBytes(asBytes(fmt::format("{}:{} ", file.st_dev, file.st_ino)));
  }
};
INSTANTIATE_TEST_SUITE_P(On, LockProtocol, testing::Values(Engine::Sqlite, Engine::Postgresql),
                         testing::PrintToStringParamName());

TEST_P(LockProtocol, AnOpenRecordsItsModeItsLocksAndItsWait) {
  const LockingOpen mine(target.address());
  ASSERT_EQ(mine.tryLock({kAllBins}), "0");
  const Peer waiter([&](Peer& self) {
    const LockingOpen open(target.address());
    const std::string note = "AB" + std::string(38, ' ');
    open.tryLock({{kPartsSet, FieldNumber{3}, LockRequest::Relation::AtMost, copyOf(asBytes(note))},
                  partCodes(-2, LockRequest::Relation::AtLeast)});
    const auto transaction = beginTransaction({open.base.get()});
    makeSqlWriter(*open.base)->put(kBinsSet, asBytes("B001"), RecordChoice::LastDeleted);
    self.say(ownProcessHex());
    open.awaitLock({kWholeBase});
  });
  const std::string process = waiter.hear();
  awaitWaiters(1);
  const auto table = mine.base->target->lockTable(mine.base->connection, DatabaseKey{});
  const LockTable::Latch latch(*table);
  const std::string thread = fmt::format("{:08X}", waiter.pid());
  expectRecordsOf(waiter.pid(), {openRecordHex(1, process), "11" + thread + "0001 0001 02 0004 FFFFFFFE",
                                 "11" + thread + "0001 0003 81 0028 414220", "12 0000000000000001" + thread + "0000",
                                 fmt::format("13 {} 00 {:016X}", thread, writersLockKey())});
  if (GetParam() == Engine::Sqlite) {
    EXPECT_EQ(kernelLockAt(lockFile(), 1), "write");
  } else {
    EXPECT_EQ(advisoryLocks("objsubid = 2 AND mode <> 'ShareLock' AND granted"), "1331691520|0|ExclusiveLock");
    // The halves of XXH3("turboferry writes store") >> 1, which is 0x2AB70649405697EC.
    EXPECT_EQ(advisoryLocks("objsubid = 1"), fmt::format("{}|{}|ExclusiveLock", 0x2AB70649, 0x405697EC));
  }
}

TEST_P(LockProtocol, AnotherClientsRecordsAreHonoured) {
  const auto other = foreignClient({openRecordHex(5, "0123456789ABCDEF"), "11 00000007 0001 0001 01 0004 00000009",
                                    "12 0000000000000004 00000007 0002"});
  EXPECT_EQ(statusOf([&] { const LockingOpen clashing(target.address(), 2); }), "-1 0 48");
  const LockingOpen mine(target.address());
  EXPECT_EQ(mine.tryLock({partCodes(9)}), "25 0 0");
  EXPECT_EQ(mine.tryLock({kAllBins}), "22 0 0");
  EXPECT_EQ(mine.tryLock({partCodes(10)}), "0");
}

TEST_P(LockProtocol, ACycleThroughAnotherClientsAwaitedWritersLockIsADeadlock) {
  const auto other = foreignClient({openRecordHex(1, "0123456789ABCDEF"), "11 00000007 0001",
                                    fmt::format("13 00000007 01 {:016X}", writersLockKey())});
  const Peer writer([&](Peer& self) {
    const LockingOpen open(target.address());
    const auto transaction = beginTransaction({open.base.get()});
    makeSqlWriter(*open.base)->put(kBinsSet, asBytes("B001"), RecordChoice::LastDeleted);
    self.say(open.awaitLock({kAllParts}));
  });
  EXPECT_EQ(writer.hear(), "26 0 0");
}

TEST_P(LockProtocol, ARecordOfAnotherVersionKeepsEveryoneOut) {
  const auto other = foreignClient({fmt::format("20 01 {}", kStoreKey)});
  EXPECT_EQ(statusOf([&] { const LockingOpen refused(target.address()); }), "-1 0 0");
  EXPECT_TRUE(exits(runProgram({"lanutil", "--target", target.address(), "list"}), 4, {"another version of libot"}));
}

using ServerLockProtocol = LockProtocol;
INSTANTIATE_TEST_SUITE_P(On, ServerLockProtocol, testing::Values(Engine::Postgresql),
                         testing::PrintToStringParamName());

TEST_P(ServerLockProtocol, AnExtensionHasTheDatabasesKeyAndTheClientsBackend) {
  addStore(target.address(), "SHED");
  const LockingOpen host(target.address(), 1, "SHED");
  const LockingOpen guest(target.address());
  const std::int64_t backend = guest.base->connection->integer("SELECT pg_backend_pid()");
  const auto transaction = beginTransaction({host.base.get(), guest.base.get()});
  EXPECT_EQ(advisoryLocks("objsubid = 1"), fmt::format("{}|{}|ShareLock", 0x6E2D9026, backend));
}

class SecondFormatProtocol : public LockProtocol {
 protected:
  SecondFormatProtocol() { format = CatalogFormat::Second; }

  static std::uint64_t claimKey(std::string_view claim) {
    return (hashBytes(asBytes(unhex(fmt::format("{}{:0>16}", kStoreKey, claim)))) & UINT32_MAX) | 1;
  }
  [[nodiscard]] std::set<std::uint64_t> claimKeys() const {
    std::set<std::uint64_t> keys;
    for (const TextRow& row : target
                                  .query("SELECT objid FROM pg_locks JOIN pg_stat_activity USING (pid) WHERE "
                                         "datname = current_database() AND classid = 1331691520 AND objid <> 0")
                                  .rows)
      keys.insert(std::stoull(row[0]));
    return keys;
  }
};
INSTANTIATE_TEST_SUITE_P(On, SecondFormatProtocol, testing::Values(Engine::Postgresql),
                         testing::PrintToStringParamName());

TEST_P(SecondFormatProtocol, ALockHasTheSameRecordAndClaimsBesideIt) {
  const LockingOpen mine(target.address());
  ASSERT_EQ(mine.tryLock({kWholeBase}), "0");
  EXPECT_EQ(claimKeys(), std::set{claimKey("0")});
  mine.locks->unlock();
  ASSERT_EQ(mine.tryLock({partCodes(7), kAllBins}), "0");
  // PARTS has three items, so two bits. The rank of an integer is its bytes with the sign turned over.
  const std::string value = fmt::format("{:016X}", hashBytes(asBytes(unhex("000180000007"))) | 1ULL << 63);
  EXPECT_EQ(claimKeys(), (std::set{claimKey("1"), claimKey("10000"), claimKey("10002"), claimKey(value),
                                   claimKey("20000"), claimKey("20001")}));
  const std::string thread = fmt::format("{:08X}", ::getpid());
  std::vector<std::string> expected;
  for (const auto& [first, second] : advisoryKeysOf(
           {openRecordHex(1, ownProcessHex()), "11" + thread + "0001 0001 00 0004 00000007", "11" + thread + "0002"}))
    expected.push_back(fmt::format("{}|{}|ShareLock", first, second));
  EXPECT_EQ(advisoryLocks("classid <> 1331691520"), join(expected, " "));
}

TEST_P(SecondFormatProtocol, ARequestPassesThroughItsDatabasesGate) {
  SqlSession gatekeeper(target, "store");
  gatekeeper.query(fmt::format("SELECT pg_advisory_lock(1331691520, {})", 0x6E2D9026));
  const auto holder = holderOf({kAllBins});
  while (advisoryLocks("NOT granted").empty()) ASSERT_FALSE(holder->hasSpoken());
  gatekeeper.query("SELECT pg_advisory_unlock_all()");
  EXPECT_EQ(holder->hear(), "0");
}

TEST_P(SecondFormatProtocol, ATransactionIsNamedByItsSession) {
  const std::string storage =
      target.text("SELECT extract(epoch FROM pg_postmaster_start_time())") + " " + target.name();
  const Peer writer([&](Peer& self) {
    const LockingOpen open(target.address());
    const Transaction transaction(*open.base->connection, Intent::Write);
    self.say(std::to_string(open.base->connection->integer("SELECT pg_backend_pid()")));
    self.hear();
    self.say(open.awaitLock({kAllParts}));
  });
  const std::uint64_t key = hashBytes(asBytes(storage + " session " + writer.hear()));
  const auto other = foreignClient(
      {openRecordHex(1, "0123456789ABCDEF"), "11 00000007 0001", fmt::format("13 00000007 01 {:016X}", key)});
  std::static_pointer_cast<Connection>(other)->execute(
      fmt::format("SELECT pg_advisory_lock_shared(1331691520, {})", static_cast<std::int32_t>(claimKey("10000"))));
  writer.say("go");
  EXPECT_EQ(writer.hear(), "26 0 0");
}

using FileLockProtocol = LockProtocol;
INSTANTIATE_TEST_SUITE_P(On, FileLockProtocol, testing::Values(Engine::Sqlite), testing::PrintToStringParamName());

TEST_P(FileLockProtocol, AReadersContentsAreInTheOffsetsOfItsLocks) {
  using std::filesystem::perms;
  writeFile(lockFile(), "");
  permissions(lockFile(), perms{0444});
  permissions(lockFile().parent_path(), perms{0755});
  permissions(FilePath(target.address()), perms{0444});
  const Peer reader([&](Peer& self) {
    giveUpRoot();
    const LockingOpen first(target.address(), 5);
    // Where the user owns the file, that open has made it writable.
    ::chmod(lockFile().c_str(), 0444);
    const LockingOpen second(target.address(), 1);
    self.say(ownProcessHex());
    self.hear();
  });
  const std::string logon = ::geteuid() == 0 ? "nobody" : nameOfUnixUser();
  std::uint64_t word = (1ULL << 62) + (1ULL << 47);
  for (const std::uint64_t value :
       wordsOfHex(slotContentsOf(labelOfProcess(reader.pid()), logon, {openRecordHex(1, reader.hear())}))) {
    EXPECT_EQ(kernelLockAt(lockFile(), word + 2 * value), "read");
    word += 1ULL << 33;
  }
}

TEST_P(FileLockProtocol, AWaitingWritersPlaceBeginsAtTheTimeOfItsArrival) {
  const auto ticketNow = [] {
    return static_cast<off_t>(std::chrono::steady_clock::now().time_since_epoch().count() >> 14);
  };
  const LockingOpen mine(target.address());
  const Transaction transaction(*mine.base->connection, Intent::Write);
  const off_t before = ticketNow();
  const Peer writer([&](Peer& /*self*/) {
    const LockingOpen open(target.address());
    std::unique_ptr<Transaction> awaited;
    awaitWritersLock(*open.base, awaited);
  });
  awaitWaits(1);
  const Descriptor file(::open(lockFile().c_str(), O_RDONLY | O_CLOEXEC));
  struct flock place {
    .l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = off_t{1} << 61, .l_len = off_t{1} << 60
  };
  ASSERT_EQ(::fcntl(file.get(), F_OFD_GETLK, &place), 0);
  EXPECT_EQ(place.l_type, F_RDLCK);
  EXPECT_EQ(place.l_start % 32768, 0);
  const off_t ticket = (place.l_start - (off_t{1} << 61)) / 32768;
  EXPECT_TRUE(before <= ticket && ticket <= ticketNow());
  EXPECT_LE(place.l_len, 1 + (ticketNow() - ticket) / 4096);
}

TEST_P(FileLockProtocol, AnOpenWithoutASlotLocksItsModesByteOfTheFolder) {
  using std::filesystem::perms;
  const TempFolder disk;
  copy_file(FilePath(target.address()), disk / "store.db");
  permissions(disk / "store.db", perms{0644});
  permissions(disk.path(), perms{0555});
  const Peer visitor([&](Peer& self) {
    giveUpRoot();
    const LockingOpen open(disk / "store.db", 5);
    self.say("open");
    self.hear();
  });
  EXPECT_EQ(visitor.hear(), "open");
  permissions(disk.path(), perms{0755});
  // XXH3("store.db-locks") is 0x332053A4DD516F32.
  EXPECT_EQ(kernelLockAt(disk.path(), 0x332053A4DD516F5), "read");
  EXPECT_EQ(kernelLockAt(disk.path(), 0x332053A4DD516F6), "none");
}

}  // namespace
}  // namespace tf::test
