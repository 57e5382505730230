#include <algorithm>

#include "base/text.h"
#include "pipeline/script_runner.h"
#include "support/model_builder.h"
#include "support/postgres_server.h"

namespace tf::test {
namespace {

// Read off the fixtures' schema text by the rules of open mode 1. A table that is not listed is closed.
struct Allowed {
  std::string table;
  bool writes = false;
  Words hidden;
  // For a class that does not write the set.
  Words updates;
};
struct ClassRights {
  Account account;
  std::vector<Allowed> tables;
};

std::vector<ClassRights> rightsIn(std::string_view fixture) {
  if (fixture == "music") {
    const auto tables = [](bool library, bool log) {
      return std::vector<Allowed>{
          {"ALBUMS", library}, {"COMPOSERS", library}, {"SELECTIONS_A"}, {"SELECTIONS", library}, {"LOG", log}};
    };
    return {{{"MUSIC_10", "MGR"}, tables(true, true)},
            {{"MUSIC_20", "DIR"}, tables(true, false)},
            {{"MUSIC_30", "ANNCR"}, tables(false, true)}};
  }
  const auto tables = [](Allowed parts, Allowed order) {
    return std::vector<Allowed>{std::move(parts), std::move(order), {"BINS"}, {"DATES"}, {"NOTES"}, {"UNUSED"}};
  };
  return {{{"DEPOT_11", "clerk"}, tables({"PARTS", false, {"UNIT_COST"}}, {"ORDER_IMS", false, {}, {"QTY"}})},
          {{"DEPOT_12", "BUY'ER"}, tables({"PARTS", true}, {"ORDER_IMS", true})},
          {{"DEPOT_13", "AUD\"IT"}, tables({"PARTS"}, {"ORDER_IMS"})}};
}

bool isListed(const Words& words, const std::string& word) { return std::count(words.begin(), words.end(), word) > 0; }

class Security : public ScriptTest {
 protected:
  // Roles outlive a PostgreSQL database's tests, so each test frees their names.
  void TearDown() override {
    if (GetParam() != Engine::Postgresql) return;
    target.logOnAs({});
    target.query("DROP SCHEMA IF EXISTS music, depot, test CASCADE");
  }

  void expectOutcome(bool allowed, const std::string& sql) const {
    const std::string error = target.errorOf("BEGIN; " + sql + "; ROLLBACK");
    if (allowed) {
      EXPECT_EQ(error, "") << sql;
    } else {
      EXPECT_TRUE(contains(error, {"denied"})) << sql;
    }
  }

  void expectRights(const ExpectedSet& set, const Allowed* allowed, const std::string& masterKey) const {
    const std::string& table = set.table;
    const bool writes = allowed != nullptr && allowed->writes;
    for (const std::string& column : set.contents.columns) {
      expectOutcome(allowed != nullptr && !isListed(allowed->hidden, column),
                    fmt::format("SELECT {} FROM {}", column, table));
      const bool updatable = !column.starts_with("IMAXSOFT13_") && column != masterKey;
      expectOutcome(updatable && allowed != nullptr && (writes || isListed(allowed->updates, column)),
                    fmt::format("UPDATE {} SET {} = NULL WHERE 1 = 0", table, column));
    }
    const Words nulls(set.contents.columns.size(), "NULL");
    expectOutcome(writes, fmt::format("INSERT INTO {} ({}) SELECT {} WHERE 1 = 0", table,
                                      join(set.contents.columns, ", "), join(nulls, ", ")));
    expectOutcome(writes, fmt::format("DELETE FROM {} WHERE 1 = 0", table));
    expectOutcome(false, "TRUNCATE TABLE " + table);
  }

  void expectRightsOfEveryClass(std::string_view fixture) {
    const std::map<std::string, std::string> masterKeys{
        {"ALBUMS", "ALBUMCODE"}, {"COMPOSERS", "COMPOSERNAME"}, {"PARTS", "PART_"}};
    for (const ClassRights& rights : rightsIn(fixture)) {
      SCOPED_TRACE(rights.account.user);
      target.logOnAs({rights.account.user, "wrong"});
      EXPECT_TRUE(contains(target.errorOf("SELECT 1"), {"password"}));
      target.logOnAs(rights.account);
      for (const ExpectedSet& set : expectedSets(fixture)) {
        const auto allowed = std::find_if(rights.tables.begin(), rights.tables.end(),
                                          [&](const Allowed& one) { return one.table == set.table; });
        expectRights(set, allowed == rights.tables.end() ? nullptr : &*allowed,
                     masterKeys.contains(set.table) ? masterKeys.at(set.table) : "");
      }
      for (const char* sql : {"SELECT * FROM OT_PASSWORD", "SELECT * FROM OT_REJECT", "DELETE FROM OT_KEPT",
                              "DELETE FROM OT_DOCUMENT", "DELETE FROM OT.TISET", "CREATE TABLE MINE (A INT)"})
        expectOutcome(false, sql);
      expectOutcome(false, GetParam() == Engine::Mariadb ? "SELECT * FROM mysql.user" : "SELECT * FROM pg_authid");
      EXPECT_TRUE(lacks(target.text("SELECT CONTENT FROM OT_DOCUMENT"), {"ANNCR", "clerk"}));
    }
    target.logOnAs({});
  }

  void secure(const FilePath& root) {
    generate(root);
    ASSERT_TRUE(buildAndLoad());
    for (int again = 0; again < 2; ++again) ASSERT_TRUE(exits(step({"./OTCreateSEC.EXECUTE"}), 0));
  }
};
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
