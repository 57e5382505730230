// otintegrity --target on the order, places and counts of chains.
#include "image/audit/findings_of.h"
#include "support/sorted_pets.h"

namespace tf::test {
namespace {

PETS_ON(TargetChains, Engine::Sqlite, Engine::Postgresql);

std::string placing(int record, std::int64_t place, int path = 1) {
  return fmt::format("UPDATE PETS SET IMAXSOFT13_PATH_0{} = {} WHERE IMAXSOFT13_SEQ_NO = {}", path, place, record);
}

TEST_P(TargetChains, DisorderIsAFaultInTheSecondFormatAndAWarningInTheFirst) {
  const FilePath root = writePets(folder.path());
  for (const auto& [catalogFormat, found] :
       {std::pair("2", "exit 1: chain-out-of-order PETS 3 p1"), {"1", "exit 0: chain-sort-order PETS 3 p1"}}) {
    ASSERT_TRUE(exits(migrate(root, {"--replace", "--catalog-format", catalogFormat}), 0));
    EXPECT_TRUE(isQuiet());
    target.query(placing(3, 4));
    const Outcome outcome = onTarget({"otintegrity", "--json"});
    EXPECT_EQ(findingsOf(outcome), found);
    EXPECT_TRUE(contains(outcome.err, {"RANK", "10", "follows record 1", "30"}));
  }
}

TEST_P(TargetChains, OnlyTheChainsThatArrivedOutOfOrderAreExcused) {
  const FilePath root = writePets(folder.path());
  rewritePet(root, "AAdg2005", "AAdg9005");
  ASSERT_TRUE(exits(migrate(root), 0));
  EXPECT_EQ(findingsOf(onTarget({"otintegrity", "--json"})), "exit 0: chain-sort-order PETS 1 p1");
  target.query(placing(2, 4));
  EXPECT_EQ(findingsOf(onTarget({"otintegrity", "--json"})),
            "exit 1: chain-sort-order PETS 1 p1; chain-out-of-order PETS 2 p1");
}

// A set this large has its sort items compared a part at a time.
TEST_P(TargetChains, ALoadNoticesDisorderInTheLastByteOfALongSortItem) {
  ModelBuilder builder("KENNEL");
  builder.item("TAG", "X2").item("RANK", "X254").set("TAGS", SetKind::Automatic, {"TAG"});
  builder.set("PETS", SetKind::Detail, {"TAG>TAGS>RANK", "RANK"}, 69'999);
  const std::string start = "dg" + std::string(253, 'x');
  const FilePath root = writeDatabase(folder.path(), builder.build(), {{}, {start + "1", start + "2", start + "3"}});
  writeFile(folder / "KENNEL02", replaceAll(readFile(folder / "KENNEL02"), start + "2", start + "4"));
  ASSERT_TRUE(exits(migrate(root), 0));
  EXPECT_EQ(findingsOf(onTarget({"otintegrity", "--json"})), "exit 0: chain-sort-order PETS 3 p1");
}

TEST_P(TargetChains, AnEntryThatDamageStrandsIsExcused) {
  const FilePath root = writePets(folder.path());
  // It is no longer its chain's, so it follows those of its new key.
  rewritePet(root, "AAdg2005", "BBdg2005");
  ASSERT_TRUE(exits(migrate(root), 1));
  EXPECT_EQ(findingsOf(onTarget({"otintegrity", "--json"})), "exit 0: chain-sort-order PETS 5 p1");
}

TEST_P(TargetChains, AChainWithAPaddedSortItemIsOnlyWarnedOf) {
  ASSERT_TRUE(exits(migrate(writePets(folder.path())), 0));
  target.query("INSERT INTO PETS (OWNER, TAG, RANK) VALUES ('AA', 'dg', '0 ')");
  EXPECT_TRUE(isQuiet());
  target.query(placing(3, std::int64_t{1} << 40));
  EXPECT_EQ(findingsOf(onTarget({"otintegrity", "--json"})), "exit 0: chain-sort-order PETS 3 p1");
}

TEST_P(TargetChains, ASyncBringsAndTakesAwayTheExcuse) {
  const FilePath root = writePets(folder.path());
  ASSERT_TRUE(exits(migrate(root), 0));
  rewritePet(root, "AAdg2005", "AAdg9005");
  ASSERT_TRUE(exits(runProgram({"otsync", root, target.address()}), 0));
  EXPECT_EQ(findingsOf(onTarget({"otintegrity", "--json"})), "exit 0: chain-sort-order PETS 1 p1");
  rewritePet(root, "AAdg9005", "AAdg2005");
  ASSERT_TRUE(exits(runProgram({"otsync", root, target.address()}), 0));
  target.query(placing(3, 4));
  EXPECT_EQ(findingsOf(onTarget({"otintegrity", "--json"})), "exit 1: chain-out-of-order PETS 3 p1");
}

TEST_P(TargetChains, ASortedPathsPlacesMayBeFarAboveEverySequence) {
  ASSERT_TRUE(exits(migrate(writePets(folder.path())), 0));
  target.query(placing(1, std::int64_t{1} << 60));
  EXPECT_TRUE(isQuiet());
  target.query(placing(5, 1000, 2));
  EXPECT_EQ(findingsOf(onTarget({"otintegrity", "--json"})),
            onSqlite() ? "exit 0: " : "exit 1: sequence-behind PETS 5 IMAXSOFT13_PATH_02");
}

TEST_P(TargetChains, FindsAPlaceBelowOne) {
  ASSERT_TRUE(exits(migrate(writePets(folder.path())), 0));
  target.query(placing(3, -7));
  EXPECT_EQ(findingsOf(onTarget({"otintegrity", "--json"})), "exit 1: place-missing PETS 3 p1 IMAXSOFT13_PATH_01");
}

TEST_P(TargetChains, FindsAWrongCountWhichOtcleanMends) {
  ASSERT_TRUE(exits(migrate(writePets(folder.path(), 600)), 0));
  EXPECT_EQ(storedCounts(), "1|600 2|600");
  EXPECT_TRUE(isQuiet());
  target.query("UPDATE OT_CHAIN SET ENTRIES = 599 WHERE PATH_NO = 2");
  const Outcome outcome = onTarget({"otintegrity", "--json"});
  EXPECT_EQ(findingsOf(outcome), "exit 1: chain-count-wrong PETS 6 p2");
  EXPECT_TRUE(contains(outcome.err, {"600 rows", "counts 599", "otclean"}));
  EXPECT_TRUE(contains(onTarget({"otclean", "--dry-run"}).out, {"and mend 1 chain count."}));
  EXPECT_EQ(storedCounts(), "1|600 2|599");
  EXPECT_TRUE(contains(onTarget({"otclean"}).out, {"and mended 1 chain count."}));
  EXPECT_EQ(storedCounts(), "1|600 2|600");
}

TEST_P(TargetChains, OtcleanLeavesOneRowForEachLongChain) {
  ASSERT_TRUE(exits(migrate(writePets(folder.path(), 600)), 0));
  target.query(
      "INSERT INTO PETS (OWNER, TAG, RANK) VALUES ('CC', 'dg', '10'), ('AA', 'zz', '10');"
      "DELETE FROM PETS WHERE IMAXSOFT13_SEQ_NO BETWEEN 6 AND 8");
  EXPECT_TRUE(isQuiet());
  EXPECT_TRUE(contains(onTarget({"otclean"}).out, {"Deleted 0 entries."}));
  EXPECT_EQ(storedCounts(), "1|598 2|598");
}

}  // namespace
}  // namespace tf::test
