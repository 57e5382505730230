#include <csignal>

#include "faults/fault_test.h"
#include "support/models/random_database.h"

namespace tf::test {
namespace {

class SyncFaultTest : public FaultTest {
 protected:
  // This seed's newer copy needs no column changed.
  static constexpr unsigned kSeed = 3;

  void SetUp() override {
    target.useSchema("random");
    ASSERT_TRUE(exits(migrate(older.root), 0));
    calls = callsOf(sync("", 0));
    ASSERT_TRUE(exits(migrate(older.root, {"--replace"}), 0));
  }
  [[nodiscard]] Command sync(std::string_view fault, long at) const {
    return withFault({"otsync", newer.root, target.address(), "--jobs=1"}, fault, at);
  }
  [[nodiscard]] bool equals(const RandomDatabase& copy) const {
    return runProgram({"otintegrity", "--source", copy.root, "--target", target.address()}).status == 0;
  }

  RandomDatabase older{folder / "older", kSeed};
  RandomDatabase newer{folder / "newer", kSeed, false, 2};
  long calls = 0;
};

using InterruptedSync = SyncFaultTest;
INSTANTIATE_TEST_SUITE_P(On, InterruptedSync, testing::Values(Engine::Sqlite, Engine::Postgresql),
                         testing::PrintToStringParamName());

TEST_P(InterruptedSync, KeepsNoReaderWaitingAndLeavesTheOldEntriesOrTheNew) {
  constexpr long kMoments = 16;
  bool committed = false;
  long beforeCommit = 0;
  // The first and last few calls change SQLite's journal mode, which does shut readers out.
  for (long moment = 3; moment < kMoments && !committed; ++moment) {
    SCOPED_TRACE(moment);
    Process stopped(sync("stop", calls * moment / kMoments));
    stopped.waitUntilStopped();
    EXPECT_TRUE(equals(older) || equals(newer));
    stopped.signal(SIGKILL);
    EXPECT_EQ(stopped.wait().status, 128 + SIGKILL);
    committed = !equals(older);
    ASSERT_TRUE(!committed || equals(newer));
    beforeCommit += committed ? 0 : 1;
  }
  EXPECT_GE(beforeCommit, 3);
  EXPECT_TRUE(exits(runProgram({"otsync", newer.root, target.address()}), 0));
  EXPECT_TRUE(equals(newer));
}

}  // namespace
}  // namespace tf::test
