// Statements that wait in the server for a row, and the circles that the server cannot see.
#include "image/emulator/store/row_waits.h"

#include <future>

#include "image/emulator/call_lock.h"
#include "lock_support.h"
#include "support/sql_session.h"

namespace tf::test {
namespace {

std::string countingPart(int code) {
  return fmt::format("UPDATE store.parts SET tally = tally + 1 WHERE code = {}", code);
}

// "0", or "26" for a deadlock.
std::string countPart(const LockingOpen& open, int code) {
  const std::string sql = countingPart(code);
  const std::string notice = "NOTIFY turboferry";
  try {
    const RowWaits waits(*open.base);
    open.base->connection->pipeline(std::array{tf::Command{sql, {}}, tf::Command{notice, {}, true}});
    return "0";
  } catch (const Error& error) {
    return error.cause() == Error::Cause::Deadlock ? "26" : error.what();
  }
}

class WaitsForRows : public LockTest {
 protected:
  void SetUp() override {
    LockTest::SetUp();
    target.query("INSERT INTO store.parts (code, tally, note) VALUES (2, 0, '')");
  }
  [[nodiscard]] std::string tallies() const { return target.text("SELECT tally FROM store.parts ORDER BY code"); }
};
INSTANTIATE_TEST_SUITE_P(On, WaitsForRows, testing::Values(Engine::Postgresql), testing::PrintToStringParamName());

TEST_P(WaitsForRows, AThreadDoesNotWaitForItsOwnOtherOpen) {
  const LockingOpen first(target.address());
  const LockingOpen second(target.address());
  Transaction transaction(*first.base->connection, Intent::Write);
  ASSERT_EQ(countPart(first, 1), "0");
  EXPECT_EQ(countPart(second, 1), "26");
  EXPECT_EQ(countPart(second, 2), "0");
  transaction.commit();
  EXPECT_EQ(countPart(second, 1), "0");
  EXPECT_EQ(tallies(), "2 1");
}

TEST_P(WaitsForRows, AThreadThatWaitsLetsAnotherEndTheTransactionInItsWay) {
  const LockingOpen first(target.address());
  const LockingOpen second(target.address());
  Transaction transaction(*first.base->connection, Intent::Write);
  ASSERT_EQ(countPart(first, 1), "0");
  auto counted = std::async(std::launch::async, [&] {
    const CallLock call;
    return countPart(second, 1);
  });
  awaitWaits(1);
  // It has time to look for a deadlock, and must find none.
  EXPECT_EQ(counted.wait_for(std::chrono::milliseconds(300)), std::future_status::timeout);
  {
    const CallLock call;
    transaction.commit();
  }
  EXPECT_EQ(counted.get(), "0");
}

TEST_P(WaitsForRows, OfTwoProcessesThatEachWaitThroughASecondOpenOneGivesUp) {
  const auto crossing = [&](int kept, int wanted) {
    return [&, kept, wanted](Peer& self) {
      const LockingOpen first(target.address());
      const LockingOpen second(target.address());
      const Transaction transaction(*first.base->connection, Intent::Write);
      self.say(countPart(first, kept));
      self.hear();
      self.say(countPart(second, wanted));
    };
  };
  const Peer left(crossing(1, 2));
  const Peer right(crossing(2, 1));
  ASSERT_EQ(left.hear() + right.hear(), "00");
  left.say("go");
  right.say("go");
  EXPECT_TRUE(contains("; 26 0; 0 26; 26 26;", {"; " + left.hear() + " " + right.hear() + ";"}));
}

// The lock's holder waits for plain SQL, which waits for the transaction of the one that asks.
TEST_P(WaitsForRows, ADblockThatClosesACircleThroughPlainSqlGets26) {
  for (const bool locksThroughAnotherOpen : {false, true}) {
    const LockingOpen mine(target.address());
    Transaction transaction(*mine.base->connection, Intent::Write);
    ASSERT_EQ(countPart(mine, 1), "0");
    const Peer plain(
        [&](Peer& /*self*/) { target.query("BEGIN;" + countingPart(2) + ";" + countingPart(1) + "; COMMIT"); });
    awaitWaits(1);
    const Peer holder([&](Peer& self) {
      const LockingOpen writing(target.address());
      const LockingOpen other(target.address());
      self.say((locksThroughAnotherOpen ? other : writing).awaitLock({kAllBins}));
      self.say(countPart(writing, 2));
    });
    ASSERT_EQ(holder.hear(), "0");
    EXPECT_EQ(mine.awaitLock({kAllBins}), "26 0 0");
    transaction.commit();
    EXPECT_EQ(holder.hear(), "0");
  }
  EXPECT_EQ(tallies(), "4 4");
}

TEST_P(WaitsForRows, ADblockWaitsForAHolderWhoseRowIsSomeoneElses) {
  SqlSession plain(target, "store");
  plain.query("BEGIN;" + countingPart(2));
  const Peer holder([&](Peer& self) {
    const LockingOpen open(target.address());
    open.awaitLock({kAllBins});
    self.say(countPart(open, 2));
  });
  awaitWaits(1);
  const Peer asker([&](Peer& self) {
    const LockingOpen open(target.address());
    const Transaction transaction(*open.base->connection, Intent::Write);
    countPart(open, 1);
    self.say(open.awaitLock({kAllBins}));
  });
  awaitWaits(2);
  plain.query("COMMIT");
  EXPECT_EQ(holder.hear() + asker.hear(), "00");
}

}  // namespace
}  // namespace tf::test
