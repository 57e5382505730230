// The source seam, proved by a source that has nothing of TurboIMAGE. This suite links only core.
#include "core/memory_source.h"

#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "core/target/administration.h"
#include "core/transfer/migration.h"
#include "support/assertions.h"

namespace tf::test {
namespace {

class MemoryMigration : public testing::TestWithParam<Engine> {
 protected:
  // The verdict, the tables that an earlier run had loaded, and then a line for each finding.
  std::string run(const MigrationOptions& options = {}, Jobs jobs = Jobs{2}) const {  // NOLINT(modernize-use-nodiscard)
    Findings findings;
    Progress progress;
    const MigrationReport report = migrate(source, *makeTarget(target.address()), options, {findings, progress, jobs});
    std::string text = report.differences ? fmt::format("{} differences", *report.differences) : "unverified";
    for (const SetReport& set : report.sets) text += set.resumed ? ", resumed " + set.table : "";
    for (const Finding& finding : findings.listed()) text += "\n" + describe(finding);
    return text;
  }

  void expectEveryRecord() const {
    EXPECT_EQ(target.text("SELECT * FROM OWNERS ORDER BY SEQ"), "BB|Bea|Bristol|1 AA|Al|Aberdeen|2 CC|Cy|Cork|3");
    EXPECT_EQ(target.text("SELECT * FROM PETS ORDER BY CODE, PLACE"),
              "AA|Tom|7|2|1 AA|Kit|2|4|2 BB|Rex|3|1|1 BB|Fifi|11|3|2 BB|Max|5|5|3");
    EXPECT_EQ(target.text("SELECT TABLE_NAME, SEQ_NO, COLUMN_NAME, STORED_BYTES FROM OT_KEPT"), "PETS|2|AGE|2037");
    EXPECT_EQ(target.text("SELECT * FROM OT_REJECT"), "OWNERS|3|2|code taken|4242426F6220426174682020202020202020");
    EXPECT_EQ(target.text("SELECT TIBASE_NAME, STATE FROM OT_DATABASE"), "KENNEL|complete");
  }

  MemorySource source;
  TestDatabase target{GetParam(), "kennel"};
};
INSTANTIATE_TEST_SUITE_P(On, MemoryMigration, testing::Values(Engine::Sqlite, Engine::Postgresql),
                         testing::PrintToStringParamName());

TEST_P(MemoryMigration, LoadsAndVerifiesRowsPlacesKeptBytesAndRejects) {
  EXPECT_TRUE(
      contains(run(), {"0 differences\n", "fault: OWNERS record 3: its code is taken, so the entry is kept whole",
                       "warning: PETS, column AGE: 1 value of field 3 kept as bytes", "record 2: hex 2037"}));
  expectEveryRecord();
  // The sequences start above the last row, and the reject takes no number.
  target.query("INSERT INTO OWNERS (CODE, NICK, TOWN) VALUES ('DD', 'Di', 'Dover')");
  EXPECT_EQ(target.text("SELECT SEQ FROM OWNERS WHERE CODE = 'DD'"), "4");
  EXPECT_NE(target.errorOf("INSERT INTO OWNERS (CODE, NICK, TOWN) VALUES ('AA', 'Ann', 'Ayr')"), "");
}

TEST_P(MemoryMigration, ResumesAKilledRunOnlyFromTheSameRecords) {
  const pid_t child = ::fork();
  ASSERT_GE(child, 0);
  if (child == 0) {
    source.killsProcessAtPets = true;
    EXPECT_NO_THROW(run({}, Jobs{1}));
    ::_exit(0);
  }
  int status = 0;
  ASSERT_EQ(::waitpid(child, &status, 0), child);
  ASSERT_TRUE(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);

  source.pets[0] = "BBRex 04";
  EXPECT_TRUE(throws([&] { run({.resume = true}); }, ExitCode::Usage, {"the source has changed"}));
  source.pets = storedPets();
  EXPECT_TRUE(contains(run({.resume = true}), {"0 differences, resumed OWNERS\n", "OWNERS record 3"}));
  expectEveryRecord();
}

TEST_P(MemoryMigration, FailsVerificationOnEachPlantedFault) {
  const std::vector<std::pair<const char*, const char*>> faults = {
      {"UPDATE PETS SET AGE = 12 WHERE SEQ = 3", "PETS record 3, column AGE: the source has 11, but the target has 12"},
      {"UPDATE PETS SET PLACE = 9 WHERE SEQ = 5",
       "PETS record 5, path 1: its place on the chain is 3, but the target has 9"},
      {"DELETE FROM OWNERS WHERE CODE = 'CC'", "OWNERS record 4: the target has no row with SEQ_NO 3"},
      {"INSERT INTO OWNERS VALUES ('DD', 'Di', 'Dover', 8)", "OWNERS: the target has a row with SEQ_NO 8"},
      {"DELETE FROM OT_KEPT", "PETS record 2, column AGE: the source has hex 2037, but the target has hex 3037"},
      {"DELETE FROM OT_REJECT", "OWNERS record 3: OT_REJECT does not hold this entry"},
  };
  for (const auto& [change, fault] : faults) {
    SCOPED_TRACE(change);
    ASSERT_TRUE(contains(run({.ifPresent = IfPresent::Replace}), {"0 differences\n"}));
    target.query(change);
    // Resuming a finished migration only verifies it.
    EXPECT_TRUE(contains(run({.resume = true}), {"1 differences, resumed OWNERS, resumed PETS\n", fault}));
  }
}

TEST_P(MemoryMigration, RehearsesWithoutWriting) {
  Findings findings;
  Progress progress;
  const DryRunReport report =
      rehearseMigration(source, *makeTarget(target.address()), {}, {findings, progress, Jobs{2}});
  EXPECT_TRUE(contains(report.text(findings),
                       {"Source: memory (two lists)", "Nothing stands in the way of migrating KENNEL."}));
  const LoadCounts& owners = report.expected.sets.at(0).counts;
  EXPECT_EQ(fmt::format("{} {} {}", owners.read, owners.loaded, owners.rejected), "4 3 1");
  // It would refuse a target that held the database.
  EXPECT_TRUE(contains(run(), {"0 differences\n"}));
}

TEST_P(MemoryMigration, IsCopiedAndPurgedWithoutTurboImage) {
  constexpr SourceHooks kHooks{
      [](const Target& place, Connection& connection, const std::string& schema) {
        return Catalog(place, connection, schema).contents().plan;
      },
      [](const Target&, const std::shared_ptr<Connection>&, const Plan&) { return std::shared_ptr<void>(); }};
  ASSERT_TRUE(contains(run(), {"0 differences\n"}));
  Findings findings;
  Progress progress;
  const Job job{findings, progress, Jobs{1}};
  const std::unique_ptr<Target> home = makeTarget(target.address());
  std::unique_ptr<Connection> reader = home->connect(Intent::Read);
  CopyTask task(*reader, home->dialect(), {kHooks.readPlan(*home, *reader, "kennel"), "kennel"}, "CATTERY");
  reader.reset();
  TestDatabase copy(GetParam(), "cattery");
  task.destination = makeTarget(copy.address());
  task.catalogRows = source.catalogRows();
  task.roles = [](Connection&, const Plan&) { return CopiedRoles(); };
  home->administration()->planCopy(task, kHooks, job)->run();
  EXPECT_EQ(copy.text("SELECT TIBASE_NAME, STATE FROM OT_DATABASE"), "CATTERY|complete");
  EXPECT_EQ(copy.text("SELECT NICK FROM PETS ORDER BY CODE, PLACE"), "Tom Kit Rex Fifi Max");
  EXPECT_EQ(copy.text("SELECT TABLE_NAME, SEQ_NO, STORED_BYTES FROM OT_KEPT"), "PETS|2|2037");

  const auto purge = [&] { task.destination->administration()->planPurge("CATTERY", kHooks, findings)->run(); };
  copy.query("CREATE VIEW MINE AS SELECT NICK FROM PETS");
  EXPECT_TRUE(throws(purge, ExitCode::Usage, {"did not make"}));
  copy.query("DROP VIEW MINE");
  purge();
  EXPECT_TRUE(throws(purge, ExitCode::UnreadableInput, {"holds no migration"}));
  expectEveryRecord();
}

}  // namespace
}  // namespace tf::test
