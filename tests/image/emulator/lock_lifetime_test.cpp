#include <sys/stat.h>

#include "lock_support.h"
#include "support/postgres_server.h"

namespace tf::test {
namespace {

LOCKS_ON_BOTH_ENGINES(LockLifetime);

TEST_P(LockLifetime, AKilledHoldersWorkIsUndoneBeforeTheNextGetsItsLock) {
  const LockingOpen mine(target.address());
  Peer holder([&](Peer& self) {
    const LockingOpen open(target.address());
    open.awaitLock({partCodes(1)});
    open.base->connection->begin(Intent::Write);
    open.base->connection->execute("UPDATE " + partsTable() + " SET TALLY = 99");
    self.say("half done");
    self.hear();
  });
  ASSERT_EQ(holder.hear(), "half done");
  holder.kill();
  ASSERT_EQ(mine.awaitLock({partCodes(1)}), "0");
  const std::string rowIsFree = GetParam() == Engine::Postgresql ? " FOR UPDATE NOWAIT" : "";
  EXPECT_EQ(mine.base->connection->integer("SELECT TALLY + 1 FROM " + partsTable() + rowIsFree), 1);
}

TEST_P(LockLifetime, AKilledWaiterLeavesTheQueue) {
  const LockingOpen mine(target.address());
  ASSERT_EQ(mine.tryLock({kAllParts}), "0");
  const auto first = holderOf({kWholeBase});
  awaitWaiters(1);
  const auto second = holderOf({kAllBins});
  awaitWaiters(2);
  first->kill();
  EXPECT_EQ(second->hear(), "0");
}

TEST_P(LockLifetime, AChildThatOutlivesItsParentKeepsNothing) {
  const LockingOpen mine(target.address());
  Peer parent([&](Peer& self) {
    const LockingOpen open(target.address());
    open.awaitLock({kWholeBase});
    if (::fork() == 0) {
      self.say(open.locks->holdsAny() ? "holds" : "holds nothing");
      self.hear();
      self.say("still here");
      ::_exit(0);
    }
    ::pause();
  });
  ASSERT_EQ(parent.hear(), "holds nothing");
  parent.kill();
  const auto next = holderOf({kWholeBase});
  EXPECT_EQ(next->hear(), "0");
  parent.say("leave");
  EXPECT_EQ(parent.hear(), "still here");
}

TEST_P(LockLifetime, AChildThatClosesItsCopyFreesNothing) {
  auto holder = std::make_unique<LockingOpen>(target.address());
  ASSERT_EQ(holder->tryLock({kAllParts}), "0");
  const Peer child([&](Peer& self) {
    holder->locks->unlock();
    holder.reset();
    self.say(LockingOpen(target.address()).tryLock({kAllParts}));
  });
  EXPECT_EQ(child.hear(), "22 0 0");
  EXPECT_EQ(holder->locks->unlock(), 1);
}

using ServerLocks = LockTest;
INSTANTIATE_TEST_SUITE_P(On, ServerLocks, testing::Values(Engine::Postgresql), testing::PrintToStringParamName());

TEST_P(ServerLocks, ALogonWithNoRightsOnAReadOnlySessionLocks) {
  target.query(
      "CREATE ROLE lock_visitor LOGIN PASSWORD 'x'; ALTER ROLE lock_visitor SET default_transaction_read_only = on");
  const LockingOpen owner(target.address());
  SqlBase visitor{makeTarget(PostgresServer::shared().url(target.name(), "lock_visitor:x"))};
  visitor.connection = visitor.target->connect(Intent::Read);
  visitor.catalog = owner.base->catalog;
  const auto locks = admitOpen(visitor, {}, OpenMode{5});
  locks->lock({partCodes(1)}, Waiting::Wait);
  EXPECT_EQ(owner.tryLock({partCodes(1)}), "25 0 0");
  ASSERT_EQ(owner.tryLock({kAllBins}), "0");
  EXPECT_EQ(statusOf([&] { locks->lock({kAllBins}, Waiting::ReturnAtOnce); }), "22 0 0");
}

TEST_P(ServerLocks, ABaseStaysLockedWhileADeadOpensWorkIsOnAnotherConnection) {
  addStore(target.address(), "SHED");
  const LockingOpen mine(target.address());
  // The first by name lends its connection.
  const LockingOpen host(target.address(), 1, "SHED");
  LockingOpen guest(target.address());
  const auto transaction = beginTransaction({host.base.get(), guest.base.get()});
  makeSqlWriter(*guest.base)->put(kBinsSet, asBytes("B001"), RecordChoice::LastDeleted);
  EXPECT_EQ(mine.tryLock({kAllBins}), "0");
  guest.locks.reset();
  EXPECT_EQ(mine.tryLock({kAllParts}), "20 0 0");
  transaction->commit();
  EXPECT_EQ(mine.tryLock({kAllParts}), "0");
}

using FileLocks = LockTest;
INSTANTIATE_TEST_SUITE_P(On, FileLocks, testing::Values(Engine::Sqlite), testing::PrintToStringParamName());

TEST_P(FileLocks, TheLockFileHasTheDatabasesModeWhateverTheUmask) {
  using std::filesystem::perms;
  const std::string lockFile = target.address() + "-locks";
  for (const auto& [database, expected] : {std::pair{0644, 0644}, {0664, 0664}, {0640, 0640}, {0400, 0600}}) {
    std::filesystem::permissions(target.address(), static_cast<perms>(database));
    const mode_t usual = ::umask(077);
    const LockingOpen open(target.address());
    ::umask(usual);
    EXPECT_EQ(std::filesystem::status(lockFile).permissions(), static_cast<perms>(expected));
    std::filesystem::remove(lockFile);
  }
}

TEST_P(FileLocks, ALockFileThatIsWiderThanItsDatabaseIsNarrowed) {
  using std::filesystem::perms;
  const FilePath lockFile = target.address() + "-locks";
  writeFile(lockFile, "");
  permissions(lockFile, perms{0666});
  permissions(FilePath(target.address()), perms{0640});
  const LockingOpen open(target.address());
  EXPECT_EQ(status(lockFile).permissions(), perms{0640});
}

TEST_P(FileLocks, UsersWhoMayOnlyReadTheLockFileStillLockAndAreSeen) {
  using std::filesystem::perms;
  const FilePath database = target.address();
  const FilePath lockFile = target.address() + "-locks";
  permissions(database.parent_path(), perms{0755});
  permissions(database, perms{0644});
  const LockingOpen mine(target.address());
  ASSERT_EQ(mine.tryLock({partCodes(1)}), "0");
  const auto readerOf = [&](std::int32_t code) {
    permissions(lockFile, perms{0444});
    return std::make_unique<Peer>([&, code](Peer& self) {
      giveUpRoot();
      const LockingOpen open(target.address(), 5);
      const std::string refused = open.tryLock({partCodes(code - 1)});
      self.say(refused + ", " + open.tryLock({partCodes(code)}));
      self.hear();
      self.say(std::to_string(open.locks->unlock()));
      self.hear();
    });
  };
  const std::unique_ptr<Peer> first = readerOf(2);
  EXPECT_EQ(first->hear(), "25 0 0, 0");
  const std::unique_ptr<Peer> second = readerOf(3);
  EXPECT_EQ(second->hear(), "25 0 0, 0");
  EXPECT_EQ(mine.tryLock({partCodes(2)}), "25 0 0");
  EXPECT_EQ(mine.tryLock({partCodes(3)}), "25 0 0");
  EXPECT_TRUE(contains(runProgram({"lanutil", "--target", database, "list"}).out, {std::to_string(second->pid())}));
  first->say("unlock");
  EXPECT_EQ(first->hear(), "1");
  EXPECT_EQ(mine.tryLock({partCodes(2)}), "0");
  second->kill();
  EXPECT_EQ(mine.tryLock({partCodes(3)}), "0");
}

TEST_P(FileLocks, AUserWhoCannotCreateTheLockFileStillHoldsAModeAndLocksOnceItIsThere) {
  using std::filesystem::perms;
  const FilePath place = FilePath(target.address()).parent_path();
  std::filesystem::permissions(target.address(), static_cast<perms>(0644));
  std::filesystem::permissions(place, static_cast<perms>(0555));
  const Peer visitor([&](Peer& self) {
    giveUpRoot();
    const LockingOpen open(target.address(), 5);
    self.say(statusOf([&] { const LockingOpen second(target.address(), 6); }));
    self.hear();
    self.say(open.tryLock({kAllParts, kAllBins}));
    self.hear();
  });
  EXPECT_EQ(visitor.hear(), "-32 0 0");
  std::filesystem::permissions(place, static_cast<perms>(0755));
  EXPECT_EQ(statusOf([&] { const LockingOpen exclusive(target.address(), 3); }), "-1 0 90");
  const LockingOpen mine(target.address());
  ASSERT_EQ(mine.tryLock({kAllBins}), "0");
  visitor.say("lock");
  EXPECT_EQ(visitor.hear(), "22 1 0");
  EXPECT_EQ(mine.tryLock({kAllParts}), "22 0 0");
}

TEST_P(FileLocks, ALinkToTheDatabaseSharesItsLocks) {
  std::filesystem::create_symlink(target.address(), folder / "alias.db");
  const LockingOpen direct(target.address(), 3);
  EXPECT_EQ(statusOf([&] { const LockingOpen linked(folder / "alias.db"); }), "-1 0 91");
}

TEST_P(FileLocks, WhatAnEarlierRunLeftInTheLockFileMeansNothing) {
  writeFile(target.address() + "-locks", std::string(200'000, '\xFF'));
  EXPECT_EQ(LockingOpen(target.address(), 3).tryLock({kWholeBase}), "0");
}

}  // namespace
}  // namespace tf::test
