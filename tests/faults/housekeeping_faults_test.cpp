#include <csignal>
#include <set>

#include "core/base/text.h"
#include "faults/fault_test.h"

namespace tf::test {
namespace {

class HousekeepingFaultTest : public FaultTest {
 protected:
  void SetUp() override {
    static unsigned tests = 0;
    original = fmt::format("MUSIC.K{}", ++tests);
    twin = original + ".TWIN";
    target.useSchema(fmt::format("music_k{}", tests));
    place = GetParam() == Engine::Sqlite ? (folder / "twin.db").string() : target.address();
    ASSERT_TRUE(exits(migrate(root, {"--name", original, "--security"}), 0));
  }

  [[nodiscard]] Options copying() const {
    return {"otdbcopy", "--target", target.address(), "-d", original, "-n", twin, "--to", place, "--replace"};
  }
  [[nodiscard]] Options purging() const { return {"otdbpurge", "--target", place, "-d", twin, "--yes"}; }

  // "whole", "absent", or what is wrong. A server may still be at work on a killed program's COMMIT.
  [[nodiscard]] std::string stateOfTwin() const {
    if (GetParam() == Engine::Postgresql) awaitSessions();
    const Outcome outcome = runProgram({"otintegrity", "--strict", "--source", root, "--target", place, "-d", twin});
    if (outcome.status == 0) return "whole";
    if (GetParam() == Engine::Sqlite) return exists(FilePath(place)) ? outcome.err : "absent";
    const std::string traces = target.text(
        fmt::format("SELECT nspname FROM pg_namespace WHERE nspname ILIKE '{0}%' UNION SELECT rolname FROM pg_roles "
                    "WHERE rolname ILIKE '{0}%' UNION SELECT TIBASE_NAME FROM TISET WHERE TIBASE_NAME ILIKE '{0}%'",
                    replaceAll(twin, ".", "_")));
    return traces.empty() ? "absent" : traces;
  }
  void awaitSessions() const {
    while (target.text("SELECT count(*) FROM pg_stat_activity WHERE application_name = 'turboferry' OR "
                       "application_name LIKE 'libot%'") != "0") {
    }
  }

  // Spread over the run, and closer together at its end, where it commits.
  static std::vector<long> momentsOf(long calls) {
    std::set<long> moments{calls / 4, calls / 2, calls * 3 / 4};
    for (const long back : {0, 1, 2, 3, 5, 8}) moments.insert(calls - back);
    return {moments.upper_bound(0), moments.end()};
  }

  FilePath root = fixtureRoot("music");
  std::string original;
  std::string twin;
  std::string place;
};

using KilledHousekeeping = HousekeepingFaultTest;
INSTANTIATE_TEST_SUITE_P(On, KilledHousekeeping, testing::Values(Engine::Sqlite, Engine::Postgresql),
                         testing::PrintToStringParamName());
using HousekeepingOnAFullDisk = HousekeepingFaultTest;
INSTANTIATE_TEST_SUITE_P(On, HousekeepingOnAFullDisk, testing::Values(Engine::Sqlite),
                         testing::PrintToStringParamName());

TEST_P(KilledHousekeeping, LeavesACopyWholeOrAbsent) {
  const long calls = callsOf(withFault(copying(), "", 0));
  ASSERT_TRUE(exits(runProgram(purging()), 0));
  std::set<std::string> states;
  for (const long moment : momentsOf(calls)) {
    EXPECT_EQ(run(withFault(copying(), "kill", moment)).status, 128 + SIGKILL) << moment;
    const std::string state = stateOfTwin();
    states.insert(state);
    if (state == "whole") break;
  }
  states.erase("whole");
  EXPECT_EQ(states, std::set<std::string>{"absent"});

  ASSERT_TRUE(exits(runProgram(copying()), 0));
  for (const long moment : {calls / 2, calls - 8}) {
    EXPECT_EQ(run(withFault(copying(), "kill", moment)).status, 128 + SIGKILL);
    EXPECT_EQ(stateOfTwin(), "whole");
  }
  EXPECT_TRUE(holds(root, original));
}

TEST_P(KilledHousekeeping, LeavesAPurgeUndoneOrDone) {
  ASSERT_TRUE(exits(runProgram(copying()), 0));
  const long calls = callsOf(withFault(purging(), "", 0));
  ASSERT_TRUE(exits(runProgram(copying()), 0));
  std::set<std::string> states;
  for (const long moment : momentsOf(calls)) {
    run(withFault(purging(), "kill", moment));
    states.insert(stateOfTwin());
    if (states.erase("absent") > 0) break;
  }
  EXPECT_EQ(states, std::set<std::string>{"whole"});
  EXPECT_TRUE(holds(root, original));
}

TEST_P(KilledHousekeeping, LeavesEveryUnusedEntryOrNone) {
  const Options cleaning{"otclean", "--target", target.address(), "-o", folder / "log"};
  const std::string adding = "INSERT INTO SELECTIONS_A (SELECTIONNAME) VALUES ('x1'), ('x2')";
  const auto state = [&] {
    if (GetParam() == Engine::Postgresql) awaitSessions();
    return target.text(
        "SELECT SELECTIONNAME FROM SELECTIONS_A WHERE SELECTIONNAME LIKE 'x_' "
        "UNION ALL SELECT CONTENT FROM OT_DOCUMENT ORDER BY 1");
  };
  target.query(adding);
  const long calls = callsOf(withFault(cleaning, "", 0));
  target.query(adding);
  const std::string before = state();
  unsigned undone = 0;
  for (long moment = calls / 12; moment < calls && state() == before; moment += calls / 12, ++undone)
    run(withFault(cleaning, "kill", moment));
  EXPECT_GE(undone, 4);
  const std::string after = state();
  ASSERT_TRUE(exits(runProgram(cleaning), 0));
  EXPECT_TRUE(after == before || after == state());
  EXPECT_TRUE(holds(root, original));
}

TEST_P(HousekeepingOnAFullDisk, LeavesNoPartOfACopy) {
  const long calls = callsOf(withFault(copying(), "", 0));
  ASSERT_TRUE(exits(runProgram(purging()), 0));
  Options arguments = copying();
  arguments.insert(arguments.end(), {"-o", folder / "twin.ti"});
  for (const long moment : {1L, calls / 2, calls * 3 / 4}) {
    EXPECT_TRUE(exits(run(withFault(arguments, "full", moment)), 4, {"full"}));
    EXPECT_TRUE(is_empty(folder.path()));
  }
  EXPECT_EQ(run(withFault(arguments, "interrupt", calls / 2)).status, 128 + SIGINT);
  EXPECT_TRUE(is_empty(folder.path()));
}

}  // namespace
}  // namespace tf::test
