// tisqlchg --upgrade
#include "image/restructure/shop_test.h"
#include "support/sorted_pets.h"

namespace tf::test {
namespace {

class FirstFormatPets : public PetsTest {
 protected:
  void load(Words options = {}, std::size_t more = 0) {
    root = writePets(folder.path(), more);
    options.insert(options.end(), {"--catalog-format", "1"});
    ASSERT_TRUE(exits(migrate(root, options), 0));
  }

  [[nodiscard]] Outcome upgrade(Words options = {}) const {
    options.insert(options.begin(), {"tisqlchg", "--upgrade"});
    return onTarget(options);
  }

  FilePath root;
};

using Upgrade = FirstFormatPets;
INSTANTIATE_TEST_SUITE_P(On, Upgrade, testing::Values(Engine::Sqlite, Engine::Postgresql),
                         testing::PrintToStringParamName());
using ServerUpgrade = FirstFormatPets;
INSTANTIATE_TEST_SUITE_P(On, ServerUpgrade, testing::Values(Engine::Postgresql), testing::PrintToStringParamName());

TEST_P(Upgrade, GivesTriggersThatSortAndCountAndStillAcceptsASync) {
  load({}, 600);
  EXPECT_TRUE(contains(upgrade({"--dry-run"}).out, {"can be upgraded"}));
  EXPECT_EQ(format(), "1");
  EXPECT_TRUE(contains(upgrade().out, {"Upgraded KENNEL"}));
  EXPECT_EQ(format(), "2");
  EXPECT_EQ(storedCounts(), "1|600 2|600");
  EXPECT_TRUE(exits(onTarget({"otintegrity", "--strict", "--source", root}), 0));
  EXPECT_TRUE(exits(runProgram({"otsync", root, target.address()}), 0));
  target.query("INSERT INTO PETS (OWNER, TAG, RANK) VALUES ('AA', 'zz', '15')");
  EXPECT_EQ(chainOf("AA"), "3 606 5 1");
  EXPECT_TRUE(isQuiet());
  const Outcome again = upgrade({"--json"});
  EXPECT_TRUE(exits(again, 0));
  EXPECT_TRUE(contains(again.out, {"unchanged"}));
}

TEST_P(Upgrade, LibotGoesOnWithTheRecordsThatTheFirstFormatWouldHaveGiven) {
  load();
  // Each move uses up numbers of the one sequence.
  target.query("UPDATE PETS SET TAG = 'xx'; UPDATE PETS SET TAG = 'dg'");
  throughLibot(put("51") + put("52") + erase(2) + erase(7) + erase(3));
  ASSERT_TRUE(exits(upgrade(), 0));
  EXPECT_EQ(target.text("SELECT count(*) FROM OT_DOCUMENT WHERE DOCUMENT_NAME LIKE 'freed%'"), "0");
  throughLibot(put("61") + put("62") + put("63") + put("64"));
  EXPECT_EQ(chainOf("BB"), "4 6 3 7 2 8");
  EXPECT_EQ(target.text("SELECT IMAXSOFT13_SEQ_NO FROM PETS ORDER BY IMAXSOFT13_PATH_02 DESC LIMIT 4"), "8 2 7 3");
  EXPECT_TRUE(isQuiet());
}

TEST_P(Upgrade, LeavesDisorderWhereItIsAsAWarning) {
  load();
  target.query("INSERT INTO PETS (OWNER, TAG, RANK) VALUES ('AA', 'dg', '15')");
  EXPECT_TRUE(exits(upgrade(), 0, {"PETS", "out of order at 1 row"}));
  EXPECT_EQ(chainOf("AA"), "3 5 1 6");
  EXPECT_TRUE(exits(onTarget({"otintegrity"}), 0, {"record 6"}));
  target.query("UPDATE PETS SET IMAXSOFT13_PATH_01 = 9 WHERE IMAXSOFT13_SEQ_NO = 2");
  EXPECT_TRUE(exits(onTarget({"otintegrity"}), 1, {"record 2"}));
}

TEST_P(Upgrade, FillsDerivedColumnsAndDropsStaleBytesOfSortItems) {
  writeFile(folder / "rules", "version = 2\n[item.DAY]\ndate = \"yyyymmdd\"\n");
  ModelBuilder builder("KENNEL");
  builder.item("DAY", "X8").item("RANK", "X4").set("DAYS", SetKind::Automatic, {"DAY"});
  builder.set("PETS", SetKind::Detail, {"DAY>DAYS>RANK", "RANK"});
  const Entries entries{{},
                        {"19990101a" + std::string(3, '\0'), "19990101b   ", "19990101c   ",
                         "19990101d" + std::string(3, '\0'), "19990101e   "}};
  ASSERT_TRUE(exits(migrate(writeDatabase(folder.path(), builder.build(), entries),
                            {"--catalog-format", "1", "--rules", folder / "rules"}),
                    0));
  const TextRow columns = target.query("SELECT * FROM PETS").columns;
  target.query(
      fmt::format("INSERT INTO PETS ({}, RANK) VALUES ('20010203', 'z'); UPDATE PETS SET RANK = 'ab' WHERE RANK = 'a'",
                  columns[0]));
  EXPECT_TRUE(contains(upgrade().out, {"2 derived values"}));
  EXPECT_EQ(target.text(fmt::format("SELECT {} FROM PETS WHERE RANK = 'z'", columns[1])), "2001-02-03");
  EXPECT_EQ(target.text("SELECT SEQ_NO FROM OT_KEPT"), "4");
  EXPECT_TRUE(isQuiet());
}

TEST_P(Upgrade, IsRefusedWhileANameIsTakenOrAProgramHasTheBaseOpen) {
  load();
  const std::string trigger = onSqlite() ? "CREATE TRIGGER TU3_PETS AFTER UPDATE ON PETS BEGIN SELECT 1; END"
                                         : "CREATE TRIGGER TU3_PETS BEFORE UPDATE ON PETS FOR EACH ROW EXECUTE "
                                           "FUNCTION suppress_redundant_updates_trigger()";
  target.query("CREATE TABLE OT_CHAIN (MINE integer);" + trigger);
  const Outcome refused = upgrade();
  EXPECT_TRUE(exits(refused, 2));
  EXPECT_TRUE(contains(upperCase(refused.err), {"OT_CHAIN", "TU3_PETS"}));
  target.query(fmt::format("DROP TABLE OT_CHAIN; DROP TRIGGER TU3_PETS{}", onSqlite() ? "" : " ON PETS"));
  {
    const LibotReader program(target, folder.path(), "KENNEL");
    EXPECT_TRUE(exits(upgrade(), 4, {"open"}));
  }
  target.query("UPDATE PETS SET IMAXSOFT13_PATH_02 = -1 WHERE IMAXSOFT13_SEQ_NO = 4");
  EXPECT_TRUE(exits(upgrade(), 2, {"PETS record 4", "IMAXSOFT13_PATH_02"}));
  EXPECT_TRUE(exits(upgrade({"new.schema"}), 2, {"changes no structure"}));
  EXPECT_EQ(format(), "1");
}

TEST_P(Upgrade, KeepsUsersViewsAndIndexes) {
  load();
  target.query("CREATE VIEW MINE AS SELECT RANK FROM PETS; CREATE INDEX BY_RANK ON PETS (RANK)");
  ASSERT_TRUE(exits(upgrade(), 0));
  EXPECT_EQ(target.text("SELECT count(*) FROM MINE"), "5");
  EXPECT_TRUE(contains(upperCase(onTarget({"otintegrity", "--json"}).out), {"BY_RANK"}));
}

TEST_P(ServerUpgrade, ALogonWithRightsToEveryTableCanStillWrite) {
  load();
  const std::string logon = fmt::format("r{}_app", target.name());
  target.query(
      fmt::format("CREATE ROLE {0} LOGIN PASSWORD 'secret'; GRANT USAGE ON SCHEMA kennel TO {0};"
                  "GRANT ALL ON ALL TABLES IN SCHEMA kennel TO {0}; GRANT ALL ON ALL SEQUENCES IN SCHEMA kennel TO {0}",
                  logon));
  ASSERT_TRUE(exits(upgrade(), 0));
  const std::string address = target.address() + "&password=secret&user=" + logon;
  mustRun({.arguments = {programPath("tidrv")},
           .environment = {{"OT_TARGET", address}},
           .input = "DBOPEN,KENNEL;,CLERK;,3\n" + erase(2) + put("45") + put("05")});
  EXPECT_EQ(chainOf("BB"), "6 4 2");
}

TEST_P(ServerUpgrade, KeepsOwnersRightsCommentsAndPublications) {
  const std::string prefix = "r" + target.name();
  load({"--security", "--role-prefix", prefix + "_"});
  target.query(
      fmt::format("CREATE ROLE {0}_owner; CREATE ROLE {0}_app; ALTER TABLE PETS OWNER TO {0}_owner; ALTER TABLE "
                  "OT_DATABASE OWNER TO {0}_owner;"
                  "GRANT SELECT ON PETS, S01_PETS TO {0}_app; CREATE VIEW NUMBERS AS SELECT last_value FROM S01_PETS;"
                  "COMMENT ON TRIGGER TI1_PETS ON PETS IS 'noted'; CREATE PUBLICATION ALL_ROWS FOR ALL TABLES",
                  prefix));
  ASSERT_TRUE(exits(upgrade(), 0));
  EXPECT_EQ(target.text("SELECT DISTINCT relowner::regrole FROM pg_class WHERE relname IN ('pets', 's01_pets', "
                        "'s02_pets', 'ot_chain', 'ot_freed')"),
            prefix + "_owner");
  EXPECT_EQ(target.text(fmt::format(
                "SELECT relname FROM pg_class WHERE relnamespace = 'kennel'::regnamespace AND relkind IN ('r', 'S') "
                "AND has_table_privilege('{}_app', oid, 'SELECT') ORDER BY 1",
                prefix)),
            "pets s01_pets s02_pets");
  EXPECT_EQ(target.text("SELECT obj_description(oid, 'pg_trigger') FROM pg_trigger WHERE tgname = 'ti1_pets'"),
            "noted");
  throughLibot(erase(2) + put("33"), "CLERK;");
  EXPECT_EQ(chainOf("BB"), "2 4");
  EXPECT_EQ(recordRanked("33"), "2");
  EXPECT_TRUE(exits(onTarget({"otintegrity"}), 0));
}

}  // namespace
}  // namespace tf::test
