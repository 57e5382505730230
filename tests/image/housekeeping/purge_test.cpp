#include <fcntl.h>

#include "core/target/target.h"
#include "housekeeping_test.h"

namespace tf::test {
namespace {

HOUSEKEEPING_ON(Purge, Engine::Sqlite, Engine::Postgresql);
HOUSEKEEPING_ON(PurgeOfFile, Engine::Sqlite);
HOUSEKEEPING_ON(PurgeOnServer, Engine::Postgresql);

TEST_P(Purge, OfACopyLeavesAllAsItWasBeforeTheCopy) {
  load("depot", {"--rules", fixtureRoot("depot").parent_path() / "rules.toml"});
  const std::string before = inventory();
  ASSERT_TRUE(exits(copy({"-t", "old.ti", "-o", "new.ti"}), 0));
  const Outcome outcome = purge(copyName, {"-tnew.ti", "-pHPNDX", "--yes", "--json"});
  ASSERT_TRUE(exits(outcome, 0));
  EXPECT_EQ(reportOf(outcome)["tables"].integer<int>(), 7);
  EXPECT_EQ(reportOf(outcome)["roles"].elements().size(), onServer() ? 3 : 0);
  EXPECT_EQ(inventory(), before);
  EXPECT_TRUE(equalsSource(original));
  EXPECT_TRUE(exists(work / "new.ti"));
  EXPECT_TRUE(exits(purge(copyName), 3, {"holds no migration"}));
  if (!onServer()) return;
  target.logOnAs({schemaOf(original) + "_11", "clerk"});
  EXPECT_EQ(target.errorOf("SELECT * FROM OT_DOCUMENT"), "");
}

TEST_P(Purge, AsksOnATerminalAndNeedsYesElsewhere) {
  load();
  const Words command{programPath("otdbpurge"), "--target", target.address()};
  EXPECT_TRUE(exits(run({.arguments = command, .input = "yes\n"}), 2, {original, "--yes"}));

  const auto answering = [&](std::string_view answer) {
    const Descriptor terminal(::posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC));
    EXPECT_EQ(::unlockpt(terminal.get()), 0);
    const std::string device = ::ptsname(terminal.get());
    const Descriptor keptOpen(::open(device.c_str(), O_RDWR | O_NOCTTY | O_CLOEXEC));
    EXPECT_EQ(::write(terminal.get(), answer.data(), answer.size()), std::ssize(answer));
    return run({Words{"sh", "-c", R"(exec "$@" <"$0")", device} + command});
  };
  for (const char* refusal : {"\n", "n\n", "yesterday\n", "\x04"})
    EXPECT_TRUE(exits(answering(refusal), 2, {"Purge " + original, "5 tables", "[y/N]", "nothing was purged"}));
  EXPECT_TRUE(isSound(original));
  EXPECT_TRUE(exits(answering(" Y\n"), 0));
  EXPECT_TRUE(exits(check(original), 3));
}

TEST_P(Purge, TakesOnlyTheFullName) {
  load();
  EXPECT_TRUE(exits(purge("MUSIC"), 3, {"only of " + original}));
  ASSERT_TRUE(exits(copy({"-o", "new.ti"}), 0));
  EXPECT_TRUE(exits(purge(original, {"--yes", "-t", "new.ti"}), 2, {"new.ti describes " + copyName}));
  if (onServer()) {
    EXPECT_TRUE(exits(step({"otdbpurge", "--target", target.address(), "--yes"}), 2, {"choose one"}));
  }
  EXPECT_TRUE(exits(step({"otdbpurge", "--target", addressOf(copyName), "-t", "new.ti", "-y"}), 0));
  EXPECT_TRUE(isSound(original));
}

TEST_P(Purge, AndItsScriptStopAtWhatOthersMade) {
  load();
  ASSERT_TRUE(exits(purge(original, {"-x", "test"}), 0));
  for (const auto& [making, name, undoing] :
       {std::tuple{"CREATE VIEW report AS SELECT * FROM LOG", "report", "DROP VIEW report"},
        {"CREATE TABLE mine (n integer)", "mine", "DROP TABLE mine"},
        {"CREATE INDEX quick ON LOG (ANNOUNCER)", "quick", "DROP INDEX quick"},
        {"ALTER TABLE LOG ADD remark text", "remark", "ALTER TABLE LOG DROP remark"}}) {
    SCOPED_TRACE(making);
    target.query(making);
    const std::string before = inventory();
    EXPECT_TRUE(exits(purge(original), 2, {"did not make", name}));
    EXPECT_NE(step({"./OTPurgeDB_test.EXECUTE"}).status, 0);
    EXPECT_EQ(inventory(), before);
    EXPECT_EQ(target.errorOf(undoing), "");
  }
  EXPECT_TRUE(equalsSource(original));
}

TEST_P(Purge, ScriptsDoNothingUntilTheyRunAndThenDoTheSame) {
  load("depot", {"--rules", fixtureRoot("depot").parent_path() / "rules.toml"});
  const std::string before = inventory();
  ASSERT_TRUE(exits(copy(), 0));
  ASSERT_TRUE(exits(purge(copyName, {"-xtest"}), 0));
  EXPECT_EQ(filesIn(work), (std::set<std::string>{"old.ti", "OTPurgeDB_test.EXECUTE", "OTPurgeDB_test.SQL"}));
  EXPECT_TRUE(equalsSource(copyName));
  const Outcome outcome = step({"./OTPurgeDB_test.EXECUTE"});
  EXPECT_TRUE(exits(outcome, 0));
  EXPECT_EQ(outcome.out + outcome.err, "");
  EXPECT_EQ(inventory(), before);
  EXPECT_NE(step({"./OTPurgeDB_test.EXECUTE"}).status, 0);
  EXPECT_EQ(inventory(), before);
}

TEST_P(Purge, TakesAnUnfinishedMigrationAloneOrWithTheFinishedOne) {
  load();
  const std::string before = inventory();
  const Words begin{"otmigrate", root, addressOf(copyName), "--name", copyName, "--sets", "1", "--replace"};
  for (const bool besideFinished : {false, true}) {
    for (const bool byScript : {false, true}) {
      SCOPED_TRACE(fmt::format("{} {}", besideFinished, byScript));
      ASSERT_TRUE(!besideFinished || exits(copy(), 0));
      ASSERT_TRUE(exits(step(begin), 0));
      ASSERT_TRUE(contains(inventory(), {"unfinished"}));
      EXPECT_TRUE(exits(purge(copyName, byScript ? Words{"-xtest"} : Words{"--yes"}), 0));
      EXPECT_TRUE(!byScript || exits(step({"./OTPurgeDB_test.EXECUTE"}), 0));
      EXPECT_EQ(inventory(), before);
    }
  }
}

TEST_P(Purge, TakesTablesThatWereBuiltAndNeverLoaded) {
  load();
  const std::string before = inventory();
  copyName = "MUSIC";
  for (const Words& words :
       {Words{"otdrv", "-d", root, "-t2", "-oschema.sql", "-b", onServer() ? "POSTGRESQL" : "SQLITE"},
        Words{"otgendb", "-kschema.sql", "--target", addressOf(copyName)}, Words{"./OTBuildDB.EXECUTE"}})
    ASSERT_TRUE(exits(step(words), 0));
  ASSERT_EQ(inCopy("SELECT STATE FROM OT_DATABASE"), "unfinished");
  EXPECT_TRUE(exits(purge(copyName), 0));
  EXPECT_EQ(inventory(), before);
}

TEST_P(Purge, YieldsToAnotherRunButNotToAMissingTable) {
  load();
  {
    const std::unique_ptr<Target> place = makeTarget(target.address());
    const Plan plan{original, upperCase(schemaOf(original))};
    const std::unique_ptr<Staging> running = place->stage(plan, Start::Afresh);
    EXPECT_TRUE(exits(purge(original), 4, {"another run"}));
  }
  target.query("DROP TABLE LOG");
  EXPECT_TRUE(exits(purge(original), 0));
  EXPECT_TRUE(lacks(inventory(), {schemaOf(original), original, "target.db"}));
}

TEST_P(PurgeOfFile, TakesItsSideFilesOnceNoProgramHasItOpen) {
  load();
  target.query("PRAGMA journal_mode = WAL");
  ASSERT_TRUE(exits(purge(original, {"-xtest"}), 0));
  {
    const std::unique_ptr<Connection> reader = makeTarget(target.address())->connect(Intent::Write);
    ASSERT_GT(reader->integer("SELECT count(*) FROM LOG"), 0);
    EXPECT_TRUE(exits(purge(original), 4, {"close the programs"}));
    EXPECT_TRUE(exits(step({"./OTPurgeDB_test.EXECUTE"}), 4, {"in use"}));
  }
  for (const char* suffix : {"-wal", "-shm", "-locks", ".backup"}) writeFile(target.address() + suffix, "");
  EXPECT_TRUE(exits(purge(original), 0));
  EXPECT_EQ(inventory(), "target.db.backup");
}

TEST_P(PurgeOfFile, LeavesFilesThatHoldNoMigration) {
  target.query("CREATE TABLE mine (n)");
  writeFile(work / "letter", "Dear Sir");
  for (const std::string& file : Words{target.address(), "letter", "absent.db", "."})
    EXPECT_TRUE(exits(step({"otdbpurge", "--target", file, "--yes"}), 3));
  EXPECT_EQ(inventory(), "target.db");
  EXPECT_EQ(filesIn(work), std::set<std::string>{"letter"});
}

TEST_P(PurgeOnServer, KeepsRolesThatServeAnythingElse) {
  load();
  const std::string role = schemaOf(original);
  const TestDatabase other(Engine::Postgresql, "public");
  other.query(fmt::format("CREATE TABLE far (n integer); GRANT SELECT ON far TO {}_10", role));
  target.query(fmt::format("GRANT pg_monitor TO {}_20", role));
  const Outcome outcome = purge(original, {"--yes", "--json"});
  EXPECT_TRUE(exits(outcome, 0, {role + "_10 stays", role + "_20 stays"}));
  EXPECT_EQ(reportOf(outcome)["kept_roles"].elements().size(), 2);
  EXPECT_EQ(rolesOf(original), "_10 _20");
  EXPECT_EQ(other.text(fmt::format("SELECT has_table_privilege('{}_10', 'far', 'SELECT')", role)), "t");
}

TEST_P(PurgeOnServer, LeavesTheRolesOfANamesakeAndTakesItsOwnFormerOnes) {
  load();
  const TestDatabase other(Engine::Postgresql);
  ASSERT_TRUE(exits(step({"otmigrate", root, other.address(), "--name", original}), 0));
  const Outcome outcome = step({"otdbpurge", "--target", other.address(), "--yes"});
  EXPECT_TRUE(exits(outcome, 0));
  EXPECT_EQ(outcome.err, "");
  EXPECT_TRUE(isSound(original));

  ASSERT_TRUE(exits(migrate(root, {"--name", original, "--replace"}), 0));
  ASSERT_EQ(target.text("SELECT count(*) FROM OT_ROLE"), "0");
  EXPECT_TRUE(exits(purge(original), 0));
  EXPECT_EQ(rolesOf(original), "");
}

TEST_P(PurgeOnServer, StopsAtAViewOrKeyInAnotherSchema) {
  load();
  target.query(
      "CREATE VIEW public.report AS SELECT * FROM LOG; CREATE TABLE public.stock (code integer REFERENCES ALBUMS "
      "(ALBUMCODE))");
  EXPECT_TRUE(exits(purge(original), 2, {"view report", "stock_code_fkey"}));
}

}  // namespace
}  // namespace tf::test
