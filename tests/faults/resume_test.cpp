#include <csignal>
#include <set>

#include "core/base/json.h"
#include "faults/fault_test.h"
#include "support/models/model_builder.h"
#include "support/postgres_server.h"

namespace tf::test {
namespace {

std::size_t resumedSets(const Outcome& outcome) {
  const Json report = Json::parse(outcome.out, "the report");
  const std::vector<Json>& sets = report["sets"].elements();
  return std::count_if(sets.begin(), sets.end(), [](const Json& set) { return set["resumed"].boolean(); });
}

// Evenly spread, and then the last few, where the copy is moved into place.
std::set<long> momentsAmong(long calls, long spread, long last) {
  std::set<long> moments;
  for (long i = 1; i < spread; ++i) moments.insert(calls * i / spread);
  for (long i = 0; i < last; ++i) moments.insert(calls - i);
  return moments;
}

FAULTS_ON(Resume, Engine::Sqlite, Engine::Postgresql);

TEST_P(Resume, FinishesARunThatWasKilledAtAnyMoment) {
  const FilePath root = fixtureRoot("depot");
  target.useSchema("depot");
  const long calls = callsOf(root);
  const std::string catalog = "SELECT * FROM OT_DOCUMENT ORDER BY 1, 2";
  const std::string clean = target.text(catalog);
  std::set<std::size_t> kept;
  for (const long at : momentsAmong(calls, GetParam() == Engine::Sqlite ? 60 : 16, 3)) {
    SCOPED_TRACE(at);
    target.renew();
    ASSERT_EQ(run(faulty(root, "kill", at)).status, 128 + SIGKILL);
    EXPECT_TRUE(exportRaw("PARTS").status != 0 || holds(root));
    const Outcome resumed = migrate(root, {"--resume", "--json"});
    ASSERT_TRUE(exits(resumed, 0));
    kept.insert(resumedSets(resumed));
    EXPECT_TRUE(holds(root));
    EXPECT_EQ(target.text(catalog), clean);
  }
  // The moments took in the time before any set, between sets, and after them all.
  EXPECT_TRUE(kept.contains(0) && kept.contains(7) && kept.size() >= 3) << testing::PrintToString(kept);
}

TEST(ResumeOfFile, KeepsItsSetsThoughAnIndexsPagesWereNeverNamed) {
  const TempFolder folder;
  const std::string target = folder / "t.db";
  ASSERT_TRUE(exits(runProgram({"otmigrate", fixtureRoot("music"), target, "--sets", "ALBUMS,COMPOSERS"}), 0));
  constexpr std::size_t kPageBytes = 16384;
  constexpr std::size_t kPageCountAt = 28;
  const std::string longer = readFile(target + ".unfinished") + std::string(kPageBytes, '\0');
  writeFile(target + ".unfinished", longer);
  patchFile(target + ".unfinished", kPageCountAt, fmt::format("{:08X}", longer.size() / kPageBytes));
  const Outcome resumed = runProgram({"otmigrate", fixtureRoot("music"), target, "--resume", "--json"});
  EXPECT_TRUE(exits(resumed, 0));
  EXPECT_EQ(resumedSets(resumed), 2U);
}

TEST_P(Resume, AnInterruptedReplaceLeavesTheOldCopyWhole) {
  const Options oldCopy{"--name", "DEPOT", "--replace"};
  const FilePath root = fixtureRoot("depot");
  target.useSchema("depot");
  ASSERT_TRUE(exits(migrate(fixtureRoot("music"), oldCopy), 0));
  for (const long at : momentsAmong(callsOf(root, {"--replace"}), 6, GetParam() == Engine::Sqlite ? 5 : 2)) {
    SCOPED_TRACE(at);
    ASSERT_TRUE(exits(migrate(fixtureRoot("music"), oldCopy), 0));
    const int status = run(faulty(root, "kill", at, {"--replace"})).status;
    EXPECT_TRUE(holds(fixtureRoot("music"), "DEPOT") || (at > 100 && holds(root))) << status;
    // Killed before it had noted anything, it left nothing that says the old copy may go.
    const Outcome resumed = migrate(root, {"--resume"});
    if (resumed.status == 2 && holds(fixtureRoot("music"), "DEPOT") &&
        !target.errorOf("SELECT * FROM depot$unfinished.ot$run").empty() &&
        !std::filesystem::exists(target.address() + ".unfinished"))
      continue;
    ASSERT_TRUE(exits(resumed, 0));
    EXPECT_TRUE(holds(root));
  }
}

TEST_P(Resume, ConfirmsAFinishedRunAndRepeatsItsVerdict) {
  ASSERT_TRUE(exits(migrate(fixtureRoot("music-damaged"), {"--resume"}), 1));
  const Outcome again = migrate(fixtureRoot("music-damaged"), {"--resume", "--json"});
  EXPECT_TRUE(exits(again, 1, {"SELECTIONS record 8"}));
  EXPECT_TRUE(contains(again.out, {R"("verified": true)"}));
  EXPECT_EQ(resumedSets(again), 5U);
  EXPECT_TRUE(exits(migrate(fixtureRoot("music"), {"--resume"}), 2, {"the source has changed", "--replace"}));
  EXPECT_TRUE(exits(migrate(fixtureRoot("music"), {"--resume", "--replace"}), 2, {"--replace or --resume"}));
}

TEST_P(Resume, RefusesOtherDataOrRulesAndKeepsTheWork) {
  const PetShop shop(folder.path());
  ASSERT_TRUE(exits(migrate(shop.root, {"--sets", "owners"}), 0));
  EXPECT_NE(exportRaw("OWNERS").status, 0);
  writeFile(folder / "rules", "item.NAME.name = 'PET'");
  EXPECT_TRUE(exits(migrate(shop.root, {"--resume", "--rules", folder / "rules"}), 2, {"the rules file has changed"}));
  shop.patchPet(2, 10, "7A7A");
  EXPECT_TRUE(exits(migrate(shop.root, {"--resume"}), 2, {"the source has changed"}));
  shop.patchPet(2, 10, "7032");
  EXPECT_EQ(resumedSets(migrate(shop.root, {"--resume", "--json"})), 1U);
  EXPECT_TRUE(holds(shop.root));
}

TEST_P(Resume, CtrlCStopsARunThatIsWaiting) {
  const long calls = callsOf(fixtureRoot("music"));
  target.renew();
  EXPECT_TRUE(
      exits(run(faulty(fixtureRoot("music"), "interrupt", calls * 2 / 3)), 128 + SIGINT, {"interrupted", "--resume"}));
  EXPECT_TRUE(exits(migrate(fixtureRoot("music"), {"--resume"}), 0));
  EXPECT_TRUE(holdsFixture(target, "music"));
}

TEST_P(Resume, ASourceThatChangesInMidRunIsNoticed) {
  const FilePath root = folder.copyFixture("music");
  const long calls = callsOf(root);
  target.renew();
  Process running(faulty(root, "stop", calls / 2));
  running.waitUntilStopped();
  writeFile(root.string() + "05", readFile(root.string() + "05"));
  running.signal(SIGCONT);
  EXPECT_TRUE(exits(running.wait(), 3, {"MUSIC05 changed during the run"}));
  EXPECT_NE(exportRaw("ALBUMS").status, 0);
}

FAULTS_ON(FullDisk, Engine::Sqlite);

TEST_P(FullDisk, AtAnyMomentIsSaidAndResumed) {
  const FilePath root = fixtureRoot("depot");
  const long calls = callsOf(root);
  std::size_t advised = 0;
  for (const long at : momentsAmong(calls - 5, 30, 0)) {
    SCOPED_TRACE(at);
    target.renew();
    const Outcome failed = run(faulty(root, "full", at));
    ASSERT_TRUE(exits(failed, 4, {"target.db"}));
    EXPECT_TRUE(contains(failed.err, {"disk is full"}) || contains(failed.err, {"No space left"})) << failed;
    advised += contains(failed.err, {"add --resume"}) ? 1 : 0;
    ASSERT_TRUE(exits(migrate(root, {"--resume"}), 0));
    EXPECT_TRUE(holds(root));
  }
  EXPECT_GT(advised, 10U);
}

TEST_P(FullDisk, ACopyThatAPowerCutMangledIsBegunAgain) {
  ASSERT_TRUE(exits(migrate(fixtureRoot("music"), {"--sets", "@M"}), 0));
  const FilePath unfinished = target.address() + ".unfinished";
  patchFile(unfinished, file_size(unfinished) - 16384, std::string(200, 'F'));
  EXPECT_EQ(resumedSets(migrate(fixtureRoot("music"), {"--resume", "--json"})), 0U);
  EXPECT_TRUE(holds(fixtureRoot("music")));
}

// A small master that loads second, and 25 MB in a detail of many slices.
FilePath writeLargeShop(const FilePath& folder) {
  const Model model = ModelBuilder("SHOP")
                          .item("KEY", "X2")
                          .item("TEXT", "X240")
                          .set("KEYS", SetKind::Automatic, {"KEY"}, 200)
                          .set("LINES", SetKind::Detail, {"KEY>KEYS", "TEXT"}, 100'000, 10)
                          .build();
  Entries entries(2);
  for (unsigned i = 0; i < 100'000; ++i) entries[1].push_back(fmt::format("{:02}{:x>240}", i * 7 % 97, i));
  return writeDatabase(folder, model, entries);
}

FAULTS_ON(ServerFault, Engine::Postgresql);

TEST_P(ServerFault, ARestartInMidLoadIsResumed) {
  const FilePath root = writeLargeShop(folder.path());
  ASSERT_TRUE(exits(migrate(root, {"--sets", "KEYS"}), 0));
  // The COPY of LINES takes some hundreds of calls, so one of these stops falls within it. The runs before are killed.
  std::unique_ptr<Process> running;
  for (long at = 200; target.text("SELECT count(*) FROM pg_stat_progress_copy") != "1"; at += 200) {
    ASSERT_LT(at, 5000);
    running.reset();
    running = std::make_unique<Process>(faulty(root, "stop", at, {"--resume"}));
    running->waitUntilStopped();
  }
  PostgresServer::shared().restart();
  running->signal(SIGCONT);
  EXPECT_TRUE(exits(running->wait(), 4, {"add --resume"}));
  EXPECT_EQ(resumedSets(migrate(root, {"--resume", "--json"})), 1U);
  EXPECT_TRUE(holds(root));
}

TEST_P(ServerFault, AServerThatCannotGrowItsFilesIsResumed) {
  const FilePath root = writeLargeShop(folder.path());
  ASSERT_TRUE(exits(migrate(root, {"--sets", "KEYS"}), 0));
  // Recovery must not have to rewrite another test's large table.
  target.query("CHECKPOINT");
  // Just above the size of a log file, so that only the table meets it.
  PostgresServer::shared().restart(17'000'000);
  const Outcome failed = migrate(root, {"--resume"});
  PostgresServer::shared().restart();
  EXPECT_TRUE(exits(failed, 4, {"could not extend file", "add --resume"}));
  EXPECT_TRUE(exits(migrate(root, {"--resume"}), 0));
  EXPECT_TRUE(holds(root));
}

TEST_P(ServerFault, SeveralRunsShareALoadAndAResumeFinishesIt) {
  const FilePath root = fixtureRoot("depot");
  std::vector<std::unique_ptr<Process>> machines;
  for (const char* sets : {"ORDER,PARTS", "@A,ORDER", "NOTES,TOKENS,ORDER"})
    machines.push_back(std::make_unique<Process>(
        Command{{programPath("otmigrate"), root, target.address(), "--json", "--sets", sets}}));
  std::size_t foundLoaded = 0;
  for (const auto& machine : machines) {
    const Outcome outcome = machine->wait();
    ASSERT_TRUE(exits(outcome, 0));
    EXPECT_TRUE(contains(outcome.out, {R"("verdict": "unfinished")"}));
    foundLoaded += resumedSets(outcome);
  }
  EXPECT_EQ(foundLoaded, 2U);
  EXPECT_TRUE(exits(exportRaw("PARTS"), 3, {"unfinished"}));
  EXPECT_EQ(resumedSets(migrate(root, {"--resume", "--json"})), 6U);
  EXPECT_TRUE(holds(root));
}

FAULTS_ON(ParallelLoad, Engine::Sqlite, Engine::Postgresql);

TEST_P(ParallelLoad, VerifiesEveryPieceOfALargeSet) {
  const FilePath root = writeLargeShop(folder.path());
  target.useSchema("shop");
  ASSERT_TRUE(exits(migrate(root, {"--jobs=4"}), 0));
  EXPECT_TRUE(holds(root));
  target.query(
      "UPDATE LINES SET TEXT = 'z' WHERE IMAXSOFT13_SEQ_NO % 10000 = 0; INSERT INTO LINES (KEY) VALUES ('00')");
  EXPECT_TRUE(contains(migrate(root, {"--jobs=4", "--resume", "--json"}).out, {R"("differences": 11)"}));
}

}  // namespace
}  // namespace tf::test
