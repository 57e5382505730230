#include "image/pipeline/security_test.h"

#include "support/models/model_builder.h"
#include "support/postgres_server.h"

namespace tf::test {
namespace {

SCRIPTS_ON(Security, Engine::Postgresql, Engine::Mariadb);

TEST_P(Security, EachClassMayDoWhatItCouldOnTheHp3000AndNoMore) {
  for (const char* fixture : {"music", "depot"}) {
    secure(fixtureRoot(fixture));
    expectRightsOfEveryClass(fixture);
  }
}

TEST_P(Security, AWriterGetsItsAutomaticMastersFromTheTriggers) {
  secure(fixtureRoot("music"));
  target.logOnAs({"MUSIC_30", "ANNCR"});
  target.query("INSERT INTO LOG (ALBUMCODE, SELECTIONNAME) SELECT MIN(ALBUMCODE), 'New' FROM ALBUMS");
  target.query("UPDATE LOG SET SELECTIONNAME = 'Newer' WHERE SELECTIONNAME = 'New'");
  EXPECT_EQ(target.text("SELECT COUNT(*) FROM SELECTIONS_A WHERE SELECTIONNAME LIKE 'New%'"), "2");
}

TEST_P(Security, KeptBytesOfAHiddenColumnStayHidden) {
  secure(fixtureRoot("depot"));
  const std::string kept = "SELECT COUNT(*) FROM OT_KEPT WHERE COLUMN_NAME = 'UNIT_COST'";
  ASSERT_NE(target.text(kept), "0");
  const std::string all = target.text(kept);
  target.logOnAs({"DEPOT_11", "clerk"});
  if (GetParam() == Engine::Mariadb) return expectOutcome(false, kept);
  EXPECT_EQ(target.text(kept), "0");
  target.logOnAs({"DEPOT_13", "AUD\"IT"});
  EXPECT_EQ(target.text(kept), all);
}

TEST_P(Security, AClassThatLosesItsPasswordLosesItsRights) {
  Model model = ModelBuilder().item("A", "X2").set("S", SetKind::Detail, {"A"}).build();
  model.passwords = {{UserClass{1}, Secret("a\\'$(b)`")}, {UserClass{2}, Secret("two")}};
  secure(writeDatabase(folder / "before", model, {{"xx"}}));
  model.passwords.erase(UserClass{2});
  ASSERT_TRUE(exits(step({"tiload", "-tbase.ti", "-d", writeDatabase(folder / "after", model, {{}})}), 0));
  ASSERT_TRUE(exits(step({"tigensec", "-tbase.ti"}), 0));
  ASSERT_TRUE(exits(step({"./OTCreateSEC.EXECUTE"}), 0));
  target.logOnAs({"TEST_1", "a\\'$(b)`"});
  EXPECT_EQ(target.text("SELECT A FROM S"), "xx");
  target.logOnAs({"TEST_2", "two"});
  EXPECT_NE(target.errorOf("SELECT A FROM TEST.S"), "");
}

TEST_P(Security, SomeoneElsesRoleIsNeverTakenOver) {
  generate(fixtureRoot("music"));
  ASSERT_TRUE(buildAndLoad());
  target.query(GetParam() == Engine::Mariadb ? "CREATE USER X_MUSIC_20; GRANT SELECT ON mysql.* TO X_MUSIC_20"
                                             : "CREATE ROLE X_MUSIC_20");
  ASSERT_TRUE(exits(step({"tigensec", "-tbase.ti", "--role-prefix", "X_"}), 0));
  const Outcome refused = step({"./OTCreateSEC.EXECUTE"});
  EXPECT_NE(refused.status, 0);
  EXPECT_TRUE(contains(refused.err, {"X_MUSIC_20 is not this database's alone", "--role-prefix"}));
  target.logOnAs({"X_MUSIC_10", "MGR"});
  EXPECT_NE(target.errorOf("SELECT 1"), "");
}

TEST_P(Security, ALogonFromTheOptionsStaysInOnePrivateFile) {
  const std::string password = "it's$\\\"`@:/";
  target.useSchema("");
  target.query(GetParam() == Engine::Mariadb
                   ? R"(CREATE USER dba@localhost IDENTIFIED BY 'it''s$\\"`@:/'; GRANT ALL ON *.* TO dba@localhost)"
                   : R"(CREATE ROLE dba SUPERUSER LOGIN PASSWORD 'it''s$\"`@:/')");
  generate(fixtureRoot("music"));
  const std::string logon = "dba/" + std::string(trimmed(runProgram({"otencrypt", password}).out));
  const std::string address = replaceAll(target.address(), "tester@", "");
  ASSERT_TRUE(exits(step({"otgendb", "-kschema.sql", "-u", logon, "--target", address}), 0));
  ASSERT_TRUE(exits(run({.arguments = {work / "OTBuildDB.EXECUTE"}, .folder = "/"}), 0));
  EXPECT_EQ(state(), "unfinished");
  EXPECT_TRUE(lacks(readFile(work / "OTBuildDB.EXECUTE"), {"`@:/"}));
  for (const char* file : {"OTBuildDB.LOGON", "OTCreateSEC.sql"})
    EXPECT_EQ(status(work / file).permissions(), std::filesystem::perms(0600)) << file;
}

using LiveSecurity = Security;
SCRIPTS_ON(LiveSecurity, Engine::Postgresql);

TEST_P(LiveSecurity, OtmigrateGivesTheSameRights) {
  for (const char* fixture : {"music", "depot"}) {
    ASSERT_TRUE(exits(step({"otmigrate", fixtureRoot(fixture), target.address(), "--security"}), 0));
    ASSERT_TRUE(exits(step({"otmigrate", fixtureRoot(fixture), target.address(), "--security", "--replace"}), 0));
    target.useSchema(fixture);
    expectRightsOfEveryClass(fixture);
  }
}

TEST_P(LiveSecurity, AnotherDatabaseOnTheServerNeedsAPrefix) {
  ASSERT_TRUE(exits(step({"otmigrate", fixtureRoot("music"), target.address(), "--security"}), 0));
  TestDatabase second(Engine::Postgresql);
  Words arguments{"otmigrate", fixtureRoot("music"), second.address(), "--security"};
  EXPECT_TRUE(exits(step(arguments), 2, {"MUSIC_10", "--role-prefix"}));
  EXPECT_NE(second.errorOf("SELECT * FROM ALBUMS"), "");
  arguments.insert(arguments.end(), {"--role-prefix", "second_"});
  ASSERT_TRUE(exits(step(arguments), 0));
  second.logOnAs({"second_music_10", "MGR"});
  EXPECT_EQ(second.text("SELECT COUNT(*) FROM ALBUMS"), "8");
  second.logOnAs({"music_10", "MGR"});
  EXPECT_TRUE(contains(second.errorOf("SELECT * FROM music.ALBUMS"), {"denied"}));
}

TEST(SqliteSecurity, SaysThatThereAreNoUsersAndKeepsTheRules) {
  const TestDatabase target(Engine::Sqlite);
  EXPECT_TRUE(exits(runProgram({"otmigrate", fixtureRoot("music"), target.address(), "--security"}), 0,
                    {"SQLite has no users"}));
  EXPECT_EQ(target.text("SELECT CLASS_NO FROM OT_PASSWORD"), "10 20 30");
}

}  // namespace
}  // namespace tf::test
