#include <map>

#include "core/base/json.h"
#include "image/emulator/store/writers_lock.h"
#include "lock_support.h"
#include "support/postgres_server.h"
#include "support/sql_session.h"

namespace tf::test {
namespace {

Outcome runUtility(std::string_view program, const std::string& address, const std::string& input) {
  return run({{programPath(program)}, {{"OT_TARGET", address}}, {}, input});
}

Json utilityReport(std::vector<std::string> arguments, const std::string& address) {
  arguments.insert(arguments.end(), {"--target", address, "--json"});
  return Json::parse(runProgram(arguments).out, "the report");
}

LOCKS_ON_BOTH_ENGINES(LockUtilities);

TEST_P(LockUtilities, OtdbutilShowsUsersHoldersAndWaiters) {
  const auto holder = holderOf({partCodes(-17, LockRequest::Relation::AtLeast), kAllBins});
  ASSERT_EQ(holder->hear(), "0");
  const auto waiter = holderOf({kWholeBase});
  awaitWaiters(1);
  const LockingOpen reader(target.address(), 5);

  const Outcome shown =
      runUtility("otdbutil", target.address(), "show store users\r\n\r\n SHOW Store Locks\nexit\nbad\n");
  EXPECT_TRUE(exits(shown, 0));
  EXPECT_TRUE(contains(shown.out, {"For database STORE", std::to_string(holder->pid()), "emulator_tests",
                                   "PARTS: CODE >= -17", "DATA SET BINS", "DATA BASE", "waiting"}));

  const Json report = utilityReport({"otdbutil", "show", "all"}, target.address());
  std::map<int, std::string> byProcess;
  for (const Json& user : report["users"].elements())
    byProcess[user["pid"].integer<int>()] = std::to_string(user["mode"].integer<int>());
  for (const Json& lock : report["locks"].elements())
    byProcess[lock["pid"].integer<int>()] += " " + lock["state"].text() + " " + lock["scope"].text();
  EXPECT_EQ(byProcess,
            (std::map<int, std::string>{
                {holder->pid(), "1 held entries held set"}, {waiter->pid(), "1 waiting base"}, {::getpid(), "5"}}));
}

TEST_P(LockUtilities, OtdbutilShowsWhomEachDblockWaitsFor) {
  const auto holder = holderOf({partCodes(17)});
  ASSERT_EQ(holder->hear(), "0");
  const auto first = holderOf({kAllParts});
  awaitWaiters(1);
  const auto second = holderOf({partCodes(18)});
  EXPECT_EQ(
      awaitWaits(2),
      (std::multiset{fmt::format("{} for DATA SET PARTS behind {}", first->pid(), holder->pid()),
                     fmt::format("{} for PARTS: CODE = 18 (in the queue) behind {}", second->pid(), first->pid())}));
  const Json report = utilityReport({"otdbutil", "show", "locks"}, target.address());
  std::set<std::string> waits;
  for (const Json& wait : report["waits"].elements()) {
    waits.insert(fmt::format("{} {} {} {} {}", wait["database"].text(), wait["waiter"]["pid"].integer<int>(),
                             wait["for"].text(), wait["object"].text(), wait["holder"]["pid"].integer<int>()));
  }
  EXPECT_EQ(waits, (std::set{fmt::format("STORE {} lock DATA SET PARTS {}", first->pid(), holder->pid()),
                             fmt::format("STORE {} queue PARTS: CODE = 18 {}", second->pid(), first->pid())}));
}

using TurnListing = FirstFormatLockTest;
INSTANTIATE_TEST_SUITE_P(On, TurnListing, testing::Values(Engine::Sqlite, Engine::Postgresql),
                         testing::PrintToStringParamName());

TEST_P(TurnListing, AChangeThatWaitsForItsTurnIsShownWithTheWriter) {
  const auto write = [&](Peer& self) {
    const LockingOpen open(target.address());
    const auto transaction = beginTransaction({open.base.get()});
    makeSqlWriter(*open.base)->put(kBinsSet, asBytes("B001"), RecordChoice::LastDeleted);
    self.say("written");
    self.hear();
  };
  const Peer writer(write);
  ASSERT_EQ(writer.hear(), "written");
  const Peer waiter(write);
  EXPECT_EQ(awaitWaits(1),
            std::multiset{fmt::format("{} for the writers' turn behind {}", waiter.pid(), writer.pid())});
  const std::string shown = runUtility("otdbutil", target.address(), "show locks").out;
  EXPECT_TRUE(contains(shown, {fmt::format("emulator_tests (PIN {}, path 1", waiter.pid()), "the writers' turn"}));
  EXPECT_TRUE(lacks(shown, {"No locks."}));
}

LOCKS_ON(FileWaitListing, Engine::Sqlite);

TEST_P(FileWaitListing, AWriterThatIsNotLibotsIsNamedByItsProcess) {
  const Peer plain([&](Peer& self) {
    SqlSession session(target, "store");
    session.query("BEGIN IMMEDIATE");
    self.say("begun");
    self.hear();
  });
  ASSERT_EQ(plain.hear(), "begun");
  const Peer waiter([&](Peer& /*self*/) {
    const LockingOpen open(target.address());
    std::unique_ptr<Transaction> transaction;
    awaitWritersLock(*open.base, transaction);
  });
  awaitWaits(1);
  EXPECT_TRUE(contains(runUtility("otdbutil", target.address(), "show all").out,
                       {fmt::format("emulator_tests (process {})", plain.pid())}));
}

LOCKS_ON(ServerWaitListing, Engine::Postgresql);

TEST_P(ServerWaitListing, AnOrdinaryLogonSeesWaitsForRowsOfPlainSqlToo) {
  target.query(
      "CREATE ROLE wait_watcher LOGIN PASSWORD 'x'; GRANT USAGE ON SCHEMA store TO wait_watcher; "
      "GRANT SELECT ON ALL TABLES IN SCHEMA store TO wait_watcher");
  SqlSession holder(target, "store");
  const std::string id =
      holder.query("SET application_name = 'billing'; BEGIN; UPDATE parts SET tally = 1; SELECT pg_backend_pid()")
          .rows[0][0];
  const auto plainWaiter =
      std::make_unique<Peer>([&](Peer& /*self*/) { target.query("UPDATE store.parts SET tally = 2"); });
  EXPECT_EQ(awaitWaits(1), std::multiset<std::string>{"other for a row of PARTS behind other"});
  const Peer waiter([&](Peer& /*self*/) {
    LockingOpen(target.address()).base->connection->execute("UPDATE store.parts SET tally = 3");
  });
  // The first listing to show the wait may have read the opens before the waiter's was there.
  awaitWaits(2);
  EXPECT_TRUE(awaitWaits(2).contains(fmt::format("{} for a row of PARTS behind other", waiter.pid())));

  const std::string address = PostgresServer::shared().url(target.name(), "wait_watcher:x");
  const std::string shown = runUtility("otdbutil", address, "show all").out;
  EXPECT_TRUE(contains(shown, {"a row of PARTS", fmt::format("SQL session {} (billing, tester)", id)}));
  EXPECT_TRUE(lacks(shown, {"No locks."}));
  const Json report = utilityReport({"otdbutil", "show", "all"}, address);
  std::set<std::string> waits;
  for (const Json& wait : report["waits"].elements()) {
    waits.insert(fmt::format("{} {} {} {}", wait["waiter"]["libot"].boolean(), wait["for"].text(),
                             wait["object"].text(), wait["holder"]["program"].text()));
  }
  // The second waits for the first, which is next for the row.
  EXPECT_EQ(waits, (std::set<std::string>{"false row PARTS billing", "true row PARTS "}));
}

TEST_P(LockUtilities, AnIdleDatabaseIsLeftAsItWas) {
  EXPECT_TRUE(contains(runUtility("otdbutil", target.address(), "show all").out, {"No users.", "No locks."}));
  EXPECT_EQ(runUtility("lanutil", target.address(), "\xEF\xBB\xBFlist\nsetq a 1\nstopall\n").out,
            "No users.\nEnded 0 connections.\n");
  EXPECT_FALSE(exists(FilePath(target.address() + "-locks")));
}

TEST_P(LockUtilities, MistakesAreExplained) {
  EXPECT_TRUE(exits(runUtility("otdbutil", target.address(), "show store\n"), 2, {"USERS, LOCKS or ALL"}));
  EXPECT_TRUE(exits(runUtility("otdbutil", target.address(), "show other users\n"), 3, {"OTHER"}));
  EXPECT_TRUE(exits(runUtility("lanutil", target.address(), "kill\n"), 2, {"KILL id"}));
  EXPECT_TRUE(exits(runUtility("lanutil", target.address(), std::string(2000, 'x')), 3, {"1024 bytes"}));
  EXPECT_TRUE(exits(runProgram({"lanutil", "list"}), 2, {"--target"}));
}

TEST_P(LockUtilities, LanutilEndsLibotsConnectionsAndNoOthers) {
  const auto first = holderOf({kAllParts});
  const auto second = holderOf({kAllBins});
  ASSERT_EQ(first->hear() + second->hear(), "00");
  const Peer bystander([&](Peer& self) {
    const auto connection = makeTarget(target.address())->connect(Intent::Read);
    self.say(
        std::to_string(GetParam() == Engine::Sqlite ? ::getpid() : connection->integer("SELECT pg_backend_pid()")));
    self.hear();
    self.say(std::to_string(connection->integer("SELECT count(*) FROM " + partsTable())));
  });
  EXPECT_TRUE(exits(runUtility("lanutil", target.address(), "kill " + bystander.hear()), 2, {"no connection"}));

  const Json listed = utilityReport({"lanutil", "list"}, target.address());
  ASSERT_EQ(listed["users"].elements().size(), 2);
  for (const Json& user : listed["users"].elements()) {
    if (user["pid"].integer<int>() != first->pid()) continue;
    EXPECT_EQ(runUtility("lanutil", target.address(), fmt::format("kill {}", user["id"].integer<int>())).out,
              "Ended 1 connection.\n");
  }
  {
    const LockingOpen mine(target.address());
    EXPECT_EQ(mine.tryLock({kAllParts, kAllBins}), "22 1 0");
  }
  EXPECT_EQ(utilityReport({"lanutil", "stopall"}, target.address())["ended"].elements().size(), 1);
  EXPECT_EQ(LockingOpen(target.address(), 3).tryLock({kWholeBase}), "0");
  bystander.say("go on");
  EXPECT_EQ(bystander.hear(), "1");
}

}  // namespace
}  // namespace tf::test
