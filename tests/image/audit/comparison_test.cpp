#include "image/audit/findings_of.h"
#include "support/models/model_builder.h"

namespace tf::test {
namespace {

Outcome compared(const FilePath& root, const TestDatabase& target) {
  return runProgram({"otintegrity", "--source", root, "--target", target.address(), "--json"});
}

ON_BOTH_ENGINES(Comparison);

TEST_P(Comparison, SoundMigrationsAreQuiet) {
  for (const char* fixture : {"music", "depot"}) {
    target.renew();
    ASSERT_TRUE(exits(migrate(fixtureRoot(fixture)), 0));
    EXPECT_EQ(findingsOf(compared(fixtureRoot(fixture), target)), "exit 0: ");
  }
}

TEST_P(Comparison, NamesTheKeyTheItemAndBothValues) {
  const PetShop shop(folder.path());
  target.useSchema("shop");
  ASSERT_TRUE(exits(migrate(shop.root), 0));

  target.query("UPDATE PETS SET NAME = 'zz' WHERE IMAXSOFT13_SEQ_NO = 3; DELETE FROM PETS WHERE IMAXSOFT13_SEQ_NO = 2");
  Outcome outcome = compared(shop.root, target);
  EXPECT_EQ(findingsOf(outcome), "exit 1: only-in-source PETS 2; differs-value PETS 3 NAME");
  EXPECT_TRUE(contains(outcome.out, {R"("item": "NAME")", R"("source_value": "'p3'")", R"("target_value": "'zz'")"}));

  target.query("UPDATE OWNERS SET OWNER = 'DD' WHERE OWNER = 'CC'");
  outcome = compared(shop.root, target);
  EXPECT_TRUE(contains(findingsOf(outcome),
                       {fmt::format("only-in-target OWNERS; only-in-source OWNERS {};", shop.ownerRecord("CC"))}));
  EXPECT_TRUE(contains(outcome.out, {R"("key": "'CC'")", R"("key": "'DD'")", R"("differences": 4)"}));
}

TEST_P(Comparison, FindsAnExtraRowAndChangedKeptBytes) {
  target.useSchema("depot");
  ASSERT_TRUE(exits(migrate(fixtureRoot("depot")), 0));
  target.query("INSERT INTO NOTES (PART_, IMAXSOFT13_SEQ_NO) SELECT MIN(PART_), 30 FROM PARTS");
  EXPECT_TRUE(contains(findingsOf(compared(fixtureRoot("depot"), target)), {"exit 1", "only-in-target NOTES 30"}));
  target.query("DELETE FROM OT_KEPT WHERE COLUMN_NAME = 'UNIT_COST'");
  EXPECT_TRUE(exits(compared(fixtureRoot("depot"), target), 1, {"column UNIT_COST: the source has hex"}));
}

TEST_P(Comparison, ChainsAreComparedByOrderAndMastersByKey) {
  const PetShop shop(folder.path());
  target.useSchema("shop");
  ASSERT_TRUE(exits(migrate(shop.root), 0));
  target.query("UPDATE PETS SET IMAXSOFT13_PATH_01 = 5 WHERE IMAXSOFT13_SEQ_NO = 4");
  target.query("UPDATE OWNERS SET IMAXSOFT13_SEQ_NO = -1 WHERE IMAXSOFT13_SEQ_NO = 3");
  EXPECT_EQ(findingsOf(compared(shop.root, target)), "exit 0: ");
  target.query("UPDATE PETS SET IMAXSOFT13_PATH_01 = 4 WHERE IMAXSOFT13_SEQ_NO = 1");
  const Outcome outcome = compared(shop.root, target);
  EXPECT_EQ(findingsOf(outcome), "exit 1: differs-chain-order PETS 1 p1");
  EXPECT_TRUE(contains(outcome.err, {"its place is 1 in the source, but 4 in the target, behind record 3"}));
}

TEST_P(Comparison, CountsEveryDifferenceButListsAThousand) {
  const Model model = ModelBuilder().item("N", "X2").set("S", SetKind::Detail, {"N"}, 1500, 100).build();
  const FilePath root = writeDatabase(folder.path(), model, {std::vector<std::string>(1500, "aa")});
  target.useSchema("test");
  ASSERT_TRUE(exits(migrate(root), 0));
  target.query("UPDATE S SET N = 'bb'");
  EXPECT_TRUE(contains(compared(root, target).out, {R"("differences": 1500)", R"("unlisted_findings": 500)"}));
}

TEST_P(Comparison, RejectsAreComparedToo) {
  const PetShop shop(folder.path());
  shop.patchOwner("CC", master_record::count(PathNumber{2}), "4141");
  target.useSchema("shop");
  ASSERT_TRUE(exits(migrate(shop.root), 1));
  EXPECT_TRUE(contains(compared(shop.root, target).out, {R"("differences": 0)"}));
  target.query("DELETE FROM OT_REJECT");
  EXPECT_TRUE(contains(findingsOf(compared(shop.root, target)), {"differs-reject OWNERS"}));
}

TEST_P(Comparison, WorksOnWhatTheScriptsLoadedInSerialOrder) {
  const std::string otdrv =
      fmt::format("otdrv -d \"$1\" -c -b {}", GetParam() == Engine::Sqlite ? "SQLITE" : "POSTGRESQL");
  mustRun({.arguments = {"sh", "-ec",
                         fmt::format(
                             "{0} -t1; {0} -t20; otgendb -k OUTPUT; otgenload; ./OTBuildDB.EXECUTE; ./OTLoadDB.EXECUTE",
                             otdrv),
                         "sh", fixtureRoot("music")},
           .environment = {{"OT_TARGET", target.address()}, {"PATH", programPath("").string() + ":/usr/bin:/bin"}},
           .folder = folder.path()});
  EXPECT_EQ(findingsOf(compared(fixtureRoot("music"), target)), "exit 0: ");
  target.query("UPDATE SELECTIONS SET IMAXSOFT13_PATH_03 = -IMAXSOFT13_PATH_03");
  EXPECT_TRUE(
      contains(findingsOf(compared(fixtureRoot("music"), target)), {"exit 1", "differs-chain-order SELECTIONS"}));
}

TEST_P(Comparison, SaysWhenItCannotCompare) {
  ASSERT_TRUE(exits(migrate(fixtureRoot("depot"), {"--name", "MUSIC"}), 0));
  EXPECT_EQ(findingsOf(compared(fixtureRoot("music"), target)), "exit 1: differs-structure");
  target.query("ALTER TABLE NOTES DROP COLUMN NOTE");
  const Outcome outcome =
      runProgram({"otintegrity", "--source", fixtureRoot("depot"), "--target", target.address(), "-dMUSIC", "--json"});
  EXPECT_TRUE(contains(findingsOf(outcome), {"exit 1", "not-compared NOTES"}));
}

}  // namespace
}  // namespace tf::test
