#include "core/base/json.h"
#include "lock_support.h"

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
