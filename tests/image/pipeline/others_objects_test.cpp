// What a DBA or an earlier build has left in the database, and the scripts must neither use nor lose.
#include "image/pipeline/script_runner.h"
#include "support/models/model_builder.h"

namespace tf::test {
namespace {

using ScriptsAndTriggers = ScriptTest;
SCRIPTS_ON(ScriptsAndTriggers, Engine::Sqlite, Engine::Postgresql, Engine::Mariadb);

TEST_P(ScriptsAndTriggers, NoRowIsLoadedThroughSomeoneElsesTrigger) {
  generate(fixtureRoot("music"));
  ASSERT_TRUE(buildAndLoad());
  if (GetParam() == Engine::Postgresql) {
    target.query(
        "CREATE FUNCTION blank() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN NEW.ANNOUNCER := ''; RETURN NEW; END $$;"
        "CREATE TRIGGER mine BEFORE INSERT ON LOG FOR EACH ROW EXECUTE FUNCTION blank();"
        "CREATE RULE keep AS ON DELETE TO OT_KEPT DO INSTEAD NOTHING");
    EXPECT_TRUE(exits(step({"./OTLoadDB.EXECUTE"}), 4, {"OT_KEPT has the rule keep"}));
    target.query("DROP RULE keep ON OT_KEPT");
  } else {
    target.query(GetParam() == Engine::Sqlite
                     ? "CREATE TRIGGER mine AFTER INSERT ON LOG BEGIN UPDATE LOG SET ANNOUNCER = ''; END"
                     : "CREATE TRIGGER mine BEFORE INSERT ON LOG FOR EACH ROW SET NEW.ANNOUNCER = ''");
  }
  for (const char* script : {"./OTBuildDB.EXECUTE", "./OTLoadDB.EXECUTE"})
    EXPECT_TRUE(exits(step({script}), 4, {"LOG has the trigger mine"}));
  ASSERT_TRUE(exits(step({"otgenload", "-tALBUMS", "-xone"}), 0));
  EXPECT_TRUE(exits(step({"./one"}), 0));
  EXPECT_TRUE(holdsFixture(target, "music"));
}

class Rebuilds : public ScriptTest {
 protected:
  // A master M with a key K, and perhaps an item B and a detail D.
  void generateShop(bool hasItem, bool hasDetail) {
    ModelBuilder builder;
    builder.item("K", "X2").item("B", "X2").set("M", SetKind::Manual, hasItem ? Words{"K", "B"} : Words{"K"});
    Entries entries{{hasItem ? "kkbb" : "kk"}};
    if (hasDetail) {
      builder.set("D", SetKind::Detail, {"K>M", "B"});
      entries.push_back({"kkdd"});
    }
    generate(writeDatabase(folder / fmt::format("{}-{}", hasItem, hasDetail), builder.build(), entries));
  }
};
SCRIPTS_ON(Rebuilds, Engine::Postgresql, Engine::Mariadb);

TEST_P(Rebuilds, DropTheColumnOfALostItemButNotOneThatSomeoneAdded) {
  generateShop(true, true);
  ASSERT_TRUE(buildAndLoad());
  generateShop(false, true);
  ASSERT_TRUE(buildAndLoad());
  // The detail still has a column of this name.
  target.query("ALTER TABLE M ADD B VARCHAR(9); UPDATE M SET B = 'mine'");
  EXPECT_TRUE(exits(step({"./OTBuildDB.EXECUTE"}), 4, {"M has the column", "did not make"}));
  EXPECT_EQ(target.text("SELECT B FROM M"), "mine");
  target.query("ALTER TABLE M DROP COLUMN B");
  EXPECT_TRUE(buildAndLoad());
}

TEST_P(Rebuilds, NameTheTableOfALostDetailBeforeAnythingIsDropped) {
  generateShop(true, true);
  ASSERT_TRUE(buildAndLoad());
  generateShop(true, false);
  const std::string remedy = GetParam() == Engine::Mariadb ? "DROP TABLE TEST.D" : "DROP TABLE test.d";
  EXPECT_TRUE(exits(step({"./OTBuildDB.EXECUTE"}), 4, {remedy}));
  EXPECT_EQ(state(), "complete");
  target.query(remedy);
  ASSERT_TRUE(buildAndLoad());
  EXPECT_EQ(target.text("SELECT K, B FROM M"), "kk|bb");
}

class MysqlClassUsers : public ScriptTest {
 protected:
  void SetUp() override {
    generate(fixtureRoot("music"));
    ASSERT_TRUE(buildAndLoad());
  }
  [[nodiscard]] Outcome secure() const { return step({"./OTCreateSEC.EXECUTE"}); }
};
SCRIPTS_ON(MysqlClassUsers, Engine::Mariadb);

TEST_P(MysqlClassUsers, AUserWithARoleIsNotTakenOver) {
  target.query("CREATE ROLE staff; CREATE USER MUSIC_20 IDENTIFIED BY 'theirs'; GRANT staff TO MUSIC_20");
  EXPECT_TRUE(exits(secure(), 4, {"MUSIC_20 has or is a role", "--role-prefix"}));
  EXPECT_EQ(target.text("SELECT user, password = PASSWORD('theirs') FROM mysql.user WHERE user LIKE 'MUSIC%'"),
            "MUSIC_20|1");
  target.query("DROP ROLE staff");
}

TEST_P(MysqlClassUsers, ALockOrARequireClauseIsNotRemoved) {
  ASSERT_TRUE(exits(secure(), 0));
  target.query("ALTER USER MUSIC_10 REQUIRE SSL; ALTER USER MUSIC_30 ACCOUNT LOCK");
  const Outcome refused = secure();
  EXPECT_TRUE(exits(refused, 4, {"MUSIC_10 is locked or has a REQUIRE", "MUSIC_30 is locked"}));
  EXPECT_TRUE(lacks(refused.err, {"MUSIC_20"}));
  EXPECT_TRUE(contains(target.text("SHOW CREATE USER MUSIC_10"), {"REQUIRE SSL"}));
  target.query("DROP USER MUSIC_10, MUSIC_30");
  EXPECT_TRUE(exits(secure(), 0));
}

TEST_P(MysqlClassUsers, EveryRebuildSaysThatTheirRightsStay) {
  EXPECT_TRUE(lacks(step({"./OTBuildDB.EXECUTE"}).err, {"old rights"}));
  ASSERT_TRUE(exits(secure(), 0));
  for (int again = 0; again < 2; ++again)
    EXPECT_TRUE(exits(step({"./OTBuildDB.EXECUTE"}), 0, {"warning: the class users keep their old rights"}));
}

}  // namespace
}  // namespace tf::test
