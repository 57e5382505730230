#include "core/base/json.h"
#include "core/base/text.h"
#include "support/assertions.h"

namespace tf::test {
namespace {

ON_BOTH_ENGINES(Fixtures);

TEST_P(Fixtures, MusicArrivesAlikeFromEveryForm) {
  const std::vector<std::pair<const char*, const char*>> forms = {
      {"music", "labels yes, padding yes, pointers block0-slot1"},
      {"music-bare", "labels no, padding no, pointers numbers"},
      {"music-jumbo", "pointers block1-slot1, 1 jumbo set"}};
  for (const auto& [fixture, form] : forms) {
    const Outcome outcome = migrate(fixtureRoot(fixture), {"--replace"});
    ASSERT_TRUE(exits(outcome, 0));
    EXPECT_TRUE(contains(outcome.out, {form, "MUSIC verified: 34 entries"}));
    EXPECT_TRUE(holdsFixture(target, "music"));
  }
}

TEST_P(Fixtures, OnlyWarningsFailAStrictRun) {
  const Outcome quiet = migrate(fixtureRoot("music"), {"--strict", "--jobs", "1"});
  EXPECT_TRUE(exits(quiet, 0));
  EXPECT_EQ(quiet.err, "");
  EXPECT_TRUE(exits(migrate(fixtureRoot("music-bare"), {"--strict", "--replace"}), 1,
                    {"passwords and class lists are absent"}));
}

TEST_P(Fixtures, DepotArrivesWithWarnings) {
  target.useSchema("depot");
  EXPECT_TRUE(
      exits(migrate(fixtureRoot("depot"), {"--jobs", "5"}), 0,
            {"BINS, column BIN", "stored text", "column UNIT_COST: 1 value", "(bad digit), first at record 12"}));
  EXPECT_TRUE(holdsFixture(target, "depot"));
  EXPECT_EQ(target.text("SELECT PART_ FROM PARTS WHERE PART_ < 'OIL' OR PART_ = 'BOLT-5' ORDER BY 1"), "BOLT-5 NUT");
  EXPECT_NE(target.errorOf("UPDATE PARTS SET SIZE_IMS = NULL"), "");
}

TEST_P(Fixtures, DepotComesBackByteForByteWithoutItsSource) {
  const FilePath root = folder.copyFixture("depot");
  ASSERT_TRUE(exits(migrate(root), 0));
  for (const ExpectedSet& set : expectedSets("depot")) {
    EXPECT_EQ(runProgram({"otexport", root, "--set", set.set, "--format", "raw"}).out, set.entries) << set.set;
  }
  remove_all(root.parent_path());
  for (const ExpectedSet& set : expectedSets("depot")) {
    ASSERT_TRUE(exits(
        runProgram({"otexport", target.address(), "--set", lowerCase(set.set), "--format=raw", "-o", folder / "raw"}),
        0));
    EXPECT_EQ(readFile(folder / "raw"), set.entries) << set.set;
  }
  EXPECT_TRUE(exits(exportRaw("NOPE"), 2, {"no set NOPE", "PARTS, BINS"}));
}

TEST_P(Fixtures, DamagedMusicLoadsEveryRowAndNamesBothFaults) {
  EXPECT_TRUE(exits(migrate(fixtureRoot("music-damaged")), 1,
                    {"SELECTIONS record 8, path 3", "to record 5", "SELECTIONS record 2, path 3: it is stranded",
                     "LOG record 4, path 1: its key 9999 has no entry in the master ALBUMS"}));
  EXPECT_TRUE(sameRows(target.query("SELECT * FROM SELECTIONS ORDER BY IMAXSOFT13_SEQ_NO"), expectedSets("music")[3]));
  EXPECT_EQ(target.text("SELECT count(*), max(ALBUMCODE) FROM LOG"), "6|9999");
  EXPECT_NE(target.errorOf("INSERT INTO LOG (ALBUMCODE, SELECTIONNAME) VALUES (9999, 'x')"), "");
}

TEST_P(Fixtures, TheJsonReportAccountsForEveryEntry) {
  const Json report = Json::parse(migrate(fixtureRoot("music-damaged"), {"--json"}).out, "report");
  EXPECT_EQ(report["verdict"].text(), "damaged");
  EXPECT_TRUE(report["verified"].boolean());
  std::string counts;
  for (const Json& set : report["sets"].elements()) {
    counts += fmt::format("{}={}+{} ", set["read"].integer<int>(), set["loaded"].integer<int>(),
                          set["rejected"].integer<int>());
  }
  EXPECT_EQ(counts, "8=8+0 4=4+0 8=8+0 8=8+0 6=6+0 ");
  const Json& last = report["findings"].elements().back();
  EXPECT_EQ(fmt::format("{} {} {} {}", last["code"].text(), last["set"].text(), last["record"].integer<int>(),
                        last["path"].integer<int>()),
            "chain-loop SELECTIONS 8 3");

  const Json unverified =
      Json::parse(migrate(fixtureRoot("music"), {"--json", "--replace", "--no-verify"}).out, "report");
  EXPECT_EQ(unverified["verdict"].text(), "loaded");
  EXPECT_FALSE(unverified["verified"].boolean());
  EXPECT_EQ(Json::parse(migrate(fixtureRoot("music"), {"--json"}).out, "report")["exit_code"].integer<int>(), 2);
}

TEST_P(Fixtures, TheCatalogHasTheManualsRows) {
  target.useSchema("music_tidata_imaxsoft");
  ASSERT_TRUE(exits(migrate(fixtureRoot("music"), {"--name", "music.tidata.imaxsoft"}), 0));
  EXPECT_EQ(
      target.text("SELECT TIBASE_NAME, TABLE_NAME, TISET_NAME, TISET_TYPE, LAST_SEQ_NO FROM TISET WHERE TISET_NO = 3"),
      "MUSIC.TIDATA.IMAXSOFT|SELECTIONS_A|SELECTIONS-A|A|8");
  EXPECT_EQ(target.text("SELECT COLUMN_NAME, TIITEM_NO, TIITEM_TYPE, TIITEM_LENGTH, COLUMN_TYPE, COLUMN_LENGTH FROM "
                        "TISET_FIELD WHERE TISET_NO = 1 AND TIFIELD_SEQ_NO IN (1, 4, 8) ORDER BY TIFIELD_SEQ_NO"),
            "ALBUMCODE|1|I|2|1|10 ALBUMCOST|2|P|8|1|7 COMMENT_IMS|7|X|80|3|80");
  EXPECT_EQ(
      target.text("SELECT GEN_PATHCOLUMN, TIMASTERSET_NO, TIINDEX_ITEM_NO FROM TISET_KEY WHERE TISET_NO IN (2, 4) "
                  "ORDER BY TISET_NO, TIKEY_SEQ_NO"),
      "N|2|8 Y|1|1 Y|3|16 Y|2|8");
  EXPECT_EQ(target.text("SELECT CLASS_NO FROM OT_PASSWORD ORDER BY 1"), "10 20 30");
  const std::string everything =
      GetParam() == Engine::Sqlite ? readFile(target.address()) : mustRun({{"pg_dump", target.address()}});
  EXPECT_TRUE(contains(upperCase(everything), {"I03_SELECTIONS", "TI1_LOG", "TA1_LOG", "TU1_LOG", "DOOR_SYNC"}));
  EXPECT_TRUE(lacks(everything, {"ANNCR"}));
}

}  // namespace
}  // namespace tf::test
