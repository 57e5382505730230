// Changes of keys, paths and masters.
#include "image/restructure/shop_test.h"
#include "rootfile/source/ti_file.h"

namespace tf::test {
namespace {

using testing::ElementsAre;
using testing::UnorderedElementsAre;

SHOP_ON(ChangedPaths, Engine::Sqlite, Engine::Postgresql);

std::pair<std::string, std::string> withMaster(const std::string& definition) {
  return {"NAME: PETS,", definition + " CAPACITY: 7;\nNAME: PETS,"};
}

TEST_P(ChangedPaths, AKeyIsResizedInTheMasterAndItsDetails) {
  ASSERT_TRUE(applies({{"OWNER, X4", "OWNER, U6"}}));
  const auto db = libot();
  EXPECT_THAT(db->chain("PETS", "OWNER", "ANNA  "), ElementsAre(3, 5, 1));
  ASSERT_EQ(db->caller.get("OWNERS;", 7, "ANNE  "), 0);
  EXPECT_EQ(db->caller.got(), "ANNE  Bergen");
}

TEST_P(ChangedPaths, KeysThatWouldMergeNeedForceAndKeepTheirEntries) {
  const Edits edits{{"OWNER, X4", "OWNER, X2"}};
  EXPECT_TRUE(refuses(edits, {"OWNERS, item OWNER: 1 row whose key OWNER would repeat",
                              "PETS, item OWNER: 5 rows with a value of OWNER"}));
  ASSERT_TRUE(applies(edits, {"--force"}));
  // The former first entries of both chains, in record order, and then the rest of the longer.
  EXPECT_THAT(libot()->chain("PETS", "OWNER", "AN"), ElementsAre(2, 3, 5, 1));
  EXPECT_TRUE(contains(exportRaw("OWNERS").out, {"ANOslo  ", "ANBergen"}));

  ASSERT_TRUE(applies({edits[0], {"CITY, X6", "CITY, X8"}}));
  EXPECT_EQ(target.text("SELECT count(*) FROM OT_REJECT"), "1");
  EXPECT_TRUE(contains(exportRaw("OWNERS").out, {"ANOslo    ", "ANBergen  "}));
}

TEST_P(ChangedPaths, ANewPathFillsItsAutomaticMaster) {
  ASSERT_TRUE(applies({withMaster("NAME: RANKS, A; ENTRY: RANK(1);"), {"PET, RANK,", "PET, RANK(RANKS),"}}));
  EXPECT_EQ(target.text("SELECT RANK FROM RANKS ORDER BY IMAXSOFT13_SEQ_NO"), "3 2 1 300");
  target.query("INSERT INTO PETS (OWNER, TAG, RANK) VALUES ('BOB', 'ct', 9), ('BOB', 'ct', 1)");
  EXPECT_EQ(target.text("SELECT count(*) FROM RANKS"), "5");
  const auto db = libot();
  EXPECT_THAT(db->chain("PETS", "RANK", unhex("0001")), ElementsAre(3, 5, 7));
  EXPECT_THAT(db->chain("PETS", "OWNER", "ANNA"), ElementsAre(3, 5, 1));
}

TEST_P(ChangedPaths, ANewKeyThatIsNoNumberFallsBack) {
  const Edits edits{withMaster("NAME: DUES, A; ENTRY: DUE(1);"), {"RANK, DUE;", "RANK, DUE(DUES);"}};
  EXPECT_TRUE(exits(change(edits), 0, {"the key hex 2020 is no number"}));
  EXPECT_TRUE(isQuiet());
  EXPECT_THAT(libot()->chain("PETS", "DUE", "  "), ElementsAre(4));
}

TEST_P(ChangedPaths, OrphansUnderAManualMasterNeedForce) {
  target.query("UPDATE NOTES SET NOTE = 'BOB' WHERE NOTE = 'ab'");
  const Edits edits{{"OWNER(1)", "OWNER(2)"}, {"ENTRY: NOTE", "ENTRY: NOTE(OWNERS)"}};
  EXPECT_TRUE(refuses(edits, {"2 rows with a value of NOTE that the manual master OWNERS lacks"}));
  const Outcome forced = change(edits, {"--force"});
  EXPECT_TRUE(exits(forced, 0, {"gains 2 rows"}));
  EXPECT_TRUE(lacks(forced.out, {"PETS"}));
  EXPECT_TRUE(isQuiet());
  EXPECT_THAT(libot()->entries("OWNERS"),
              UnorderedElementsAre("ANNAOslo  ", "ANNEBergen", "BOB       ", "CLEORome  ", "0012      ", "          "));
}

TEST_P(ChangedPaths, ADroppedPathRenumbersTheRestAndEmptiesItsAutomaticMaster) {
  ASSERT_TRUE(applies(
      {{"TAG(1)", "TAG(2)"}, {"NOTE, X4;", "NOTE, X4; MARK, X2;"}, {"ENTRY: NOTE", "ENTRY: NOTE, MARK(TAGS)"}}));
  EXPECT_EQ(target.text("SELECT TAG FROM TAGS ORDER BY 1"), " ct dg");
  ASSERT_TRUE(applies({{"OWNER(1)", "OWNER(0)"}, {"OWNER(OWNERS)", "OWNER"}}));
  EXPECT_EQ(target.text("SELECT TAG FROM TAGS ORDER BY 1"), "ct dg");
  EXPECT_EQ(columnsOf("PETS"), "OWNER TAG PET RANK DUE PATH_01 SEQ_NO");
  EXPECT_EQ(target.errorOf("DELETE FROM OWNERS"), "");
  EXPECT_THAT(libot()->chain("PETS", "TAG", "dg"), ElementsAre(4, 5, 1));
}

TEST_P(ChangedPaths, ReorderedPathsTakeTheirPlacesAlong) {
  ASSERT_TRUE(applies({{"OWNER(OWNERS), TAG(TAGS)", "TAG(TAGS), OWNER(!OWNERS)"}}));
  EXPECT_EQ(target.text("SELECT IMAXSOFT13_PATH_01, IMAXSOFT13_PATH_02 FROM PETS WHERE PET = 'Kit'"), "2|1");
}

TEST_P(ChangedPaths, ASortItemSortsByItAndWhatFollowsAndOtherwiseKeepsTheOrder) {
  ASSERT_TRUE(applies({{"OWNER(OWNERS)", "OWNER(OWNERS(RANK))"}}));
  EXPECT_THAT(libot()->chain("PETS", "OWNER", "ANNA"), ElementsAre(5, 3, 1));
  ASSERT_TRUE(applies({{"OWNER(OWNERS)", "OWNER(OWNERS(PET))"}}));
  target.query("UPDATE PETS SET RANK = CASE PET WHEN 'Kit' THEN 0 ELSE 1 END");
  ASSERT_TRUE(applies({{"OWNER(OWNERS)", "OWNER(OWNERS(RANK))"}, {"RANK, DUE;", "DUE, RANK;"}}));
  EXPECT_THAT(libot()->chain("PETS", "OWNER", "ANNA"), ElementsAre(3, 5, 1));
}

TEST_P(ChangedPaths, MastersBecomeAutomaticOrManual) {
  const Edits edits{
      {"OWNERS, MANUAL", "OWNERS, AUTOMATIC"}, {"OWNER(1), CITY", "OWNER(1)"}, {"TAGS, AUTOMATIC", "TAGS, MANUAL"}};
  EXPECT_TRUE(refuses(edits, {"3 rows with a value in the dropped item CITY", "1 row with no detail"}));
  ASSERT_TRUE(applies(edits, {"--force"}));
  EXPECT_NE(target.errorOf("INSERT INTO PETS (OWNER, TAG) VALUES ('ANNA', 'xx')"), "");
  target.query("INSERT INTO PETS (OWNER, TAG) VALUES ('ZOE', 'ct')");
  EXPECT_EQ(target.text("SELECT OWNER FROM OWNERS ORDER BY 1"), "ANNA ANNE BOB ZOE");
}

TEST_P(ChangedPaths, ADetailBecomesAMasterAndBack) {
  target.query("INSERT INTO NOTES (NOTE) VALUES ('ab')");
  const Edits edits{{"NOTES, DETAIL", "NOTES, MANUAL"}, {"ENTRY: NOTE", "ENTRY: NOTE(0)"}};
  EXPECT_TRUE(refuses(edits, {"1 row whose key NOTE would repeat another's, first at SEQ_NO 4"}));
  ASSERT_TRUE(applies(edits, {"--force"}));
  ASSERT_TRUE(applies({}));
  EXPECT_THAT(libot()->entries("NOTES"), ElementsAre("0012", "ab  ", "    ", "ab  "));
}

TEST_P(ChangedPaths, OrphansFromTheSourceStayOrphans) {
  target.renew();
  const PetShop pets(folder / "pets");
  target.useSchema(pets.model.name);
  pets.patchPet(2, 8, "5A5A");
  ASSERT_TRUE(exits(migrate(pets.root), 1));
  Model wider = pets.model;
  wider.items[0].length = 4;
  writeTiFile(folder / "wider", {DatabaseName::parse(wider.name), wider});
  ASSERT_TRUE(exits(runProgram({"tisqlchg", folder / "wider", "--target", target.address()}), 0));
  EXPECT_TRUE(exits(runProgram({"otintegrity", "--target", target.address()}), 0, {"record 2", "had orphans"}));
  EXPECT_EQ(target.text("SELECT count(*) FROM OWNERS"), "3");
}

TEST_P(ChangedPaths, AMigrationWithoutAutomaticsPlacesOrRecordNumbersStaysSo) {
  target.renew();
  const std::string dialect = GetParam() == Engine::Sqlite ? "SQLITE" : "POSTGRESQL";
  for (const Texts& step : {Texts{"otdrv", "-d", root, "-b", dialect, "-t1", "-oschema.sql"},
                            Texts{"otdrv", "-d", root, "-b", dialect, "-t20"},
                            Texts{"otgendb", "-dSHOP", "-kschema.sql", "--target", target.address()},
                            Texts{"otgenload", "-dSHOP", "-t@", "--target", target.address()}}) {
    ASSERT_TRUE(exits(runProgram(step, folder.path()), 0));
  }
  for (const char* script : {"./OTBuildDB.EXECUTE", "./OTLoadDB.EXECUTE"})
    ASSERT_TRUE(exits(run({{"/bin/sh", script}, {}, folder.path()}), 0));

  Edits edits{
      withMaster("NAME: RANKS, A; ENTRY: RANK(1);"), {"PET, RANK,", "PET, RANK(RANKS),"}, {"TAG, X2", "TAG, X4"}};
  ASSERT_TRUE(applies(edits));
  EXPECT_EQ(columnsOf("PETS"), "OWNER TAG PET RANK DUE SEQ_NO");
  EXPECT_EQ(target.text("SELECT TABLE_NAME FROM TISET ORDER BY TISET_NO"), "OWNERS PETS NOTES");
  EXPECT_THAT(libot()->chain("PETS", "TAG", "dg  "), ElementsAre(1, 4, 5));
  edits.emplace_back("TAGS, AUTOMATIC", "TAGS, MANUAL");
  ASSERT_TRUE(applies(edits));
  EXPECT_THAT(libot()->entries("TAGS"), ElementsAre("dg  ", "ct  "));
}

}  // namespace
}  // namespace tf::test
