// Structure changes that are killed, or find the disk full, at counted system calls.
#include <csignal>

#include "core/base/text.h"
#include "faults/fault_test.h"

namespace tf::test {
namespace {

class RestructureFaultTest : public FaultTest {
 protected:
  void SetUp() override {
    // Three tables are rebuilt, since they share this key.
    writeFile(folder / "wider", replaceAll(readFile(root.string() + ".schema"), "I2;", "P12;"));
    ASSERT_TRUE(exits(migrate(root), 0));
    calls = callsOf(change("", 0));
    ASSERT_TRUE(exits(migrate(root, {"--replace"}), 0));
  }
  [[nodiscard]] Command change(std::string_view fault, long at) const {
    return withFault({"tisqlchg", folder / "wider", "--target", target.address()}, fault, at);
  }
  [[nodiscard]] bool isChanged() const {
    const Outcome outcome = runProgram({"tisqlchg", folder / "wider", "--target", target.address(), "--dry-run"});
    EXPECT_TRUE(exits(outcome, 0));
    return outcome.out.find("No changes") != std::string::npos;
  }

  // Until a run gets as far as its commit, each must leave the target equal to the source.
  void failAtEachMoment(std::string_view fault, int status) const {
    constexpr long kMoments = 8;
    long undone = 0;
    for (long moment = 1; moment < kMoments; ++moment, ++undone) {
      SCOPED_TRACE(moment);
      const Outcome failed = run(change(fault, calls * moment / kMoments));
      if (isChanged()) break;
      EXPECT_TRUE(exits(failed, status));
      ASSERT_TRUE(holds(root));
    }
    EXPECT_GE(undone, 3);
    EXPECT_TRUE(exits(run(change("", 0)), 0));
    EXPECT_TRUE(isChanged());
    EXPECT_TRUE(exits(runProgram({"otintegrity", "--strict", "--target", target.address()}), 0));
    EXPECT_TRUE(holdsFixture(target, "music"));
  }

  FilePath root = fixtureRoot("music");
  long calls = 0;
};

using InterruptedChange = RestructureFaultTest;
INSTANTIATE_TEST_SUITE_P(On, InterruptedChange, testing::Values(Engine::Sqlite, Engine::Postgresql),
                         testing::PrintToStringParamName());

TEST_P(InterruptedChange, AKillLeavesTheOldStructureOrTheNew) { failAtEachMoment("kill", 128 + SIGKILL); }

FAULTS_ON(InterruptedUpgrade, Engine::Sqlite, Engine::Postgresql);

TEST_P(InterruptedUpgrade, AKillLeavesTheFirstFormatWhole) {
  const FilePath root = fixtureRoot("music");
  const auto upgrade = [&](std::string_view fault, long at) {
    return withFault({"tisqlchg", "--upgrade", "--target", target.address()}, fault, at);
  };
  ASSERT_TRUE(exits(migrate(root, {"--catalog-format", "1"}), 0));
  const long calls = callsOf(upgrade("", 0));
  ASSERT_TRUE(exits(migrate(root, {"--catalog-format", "1", "--replace"}), 0));
  // This takes places from the sequence, which an upgrade sets back.
  target.query("UPDATE LOG SET ALBUMCODE = 2001");
  constexpr long kMoments = 8;
  long undone = 0;
  for (long moment = 1; moment < kMoments; ++moment) {
    run(upgrade("kill", calls * moment / kMoments));
    ASSERT_TRUE(exits(runProgram({"otintegrity", "--target", target.address()}), 0)) << moment;
    if (target.text("SELECT FORMAT_VERSION FROM OT_DATABASE") == "1") ++undone;
  }
  EXPECT_GE(undone, 3);
  EXPECT_TRUE(exits(run(upgrade("", 0)), 0));
  EXPECT_EQ(target.text("SELECT FORMAT_VERSION FROM OT_DATABASE"), "2");
}

using RacedChange = RestructureFaultTest;
INSTANTIATE_TEST_SUITE_P(On, RacedChange, testing::Values(Engine::Postgresql), testing::PrintToStringParamName());

TEST_P(RacedChange, AnOpenThatHasReadTheOldCatalogIsNotAdmitted) {
  const auto opener = [&](std::string_view fault, long at) {
    Command command = withFault({"tidrv"}, fault, at);
    command.environment["OT_TARGET"] = target.address();
    command.input = "DBOPEN,MUSIC;,;,5\nDBEXPLAIN\n";
    return command;
  };
  // The last moment before the open shows itself is the one after it has asked for its slot in the lock table.
  for (long at = callsOf(opener("", 0)); at > 0; --at) {
    Process stopped(opener("stop", at));
    stopped.waitUntilStopped();
    const std::string locks = target.text("SELECT count(*) FROM pg_locks WHERE locktype = 'advisory'");
    const bool isUnseen = locks == "0" && target.text(
                                              "SELECT count(*) FROM pg_stat_activity WHERE application_name "
                                              "LIKE 'libot%' AND query LIKE '%pg_backend_pid%'") == "1";
    if (isUnseen) {
      ASSERT_TRUE(exits(run(change("", 0)), 0));
    }
    stopped.signal(SIGCONT);
    const Outcome opened = stopped.wait();
    if (!isUnseen) continue;
    EXPECT_TRUE(contains(opened.out, {"its structure was changed during this call"}));
    return;
  }
  FAIL() << "the open was never caught between reading the catalog and taking its slot";
}

using StarvedChange = RestructureFaultTest;
INSTANTIATE_TEST_SUITE_P(On, StarvedChange, testing::Values(Engine::Sqlite), testing::PrintToStringParamName());

TEST_P(StarvedChange, AFullDiskLeavesTheOldStructure) { failAtEachMoment("full", 4); }

}  // namespace
}  // namespace tf::test
