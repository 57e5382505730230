// The options with which exports were loaded, and the later runs that must read them alike.
#include "core/base/text.h"
#include "image/import/import_support.h"

namespace tf::test {
namespace {

class StoredImportsTest : public EngineTest {
 protected:
  void SetUp() override {
    target.useSchema("test");
    writeFile(folder / "schema", flatSchema("PRICE, I2; COST, I2;", "PRICE, COST"));
    std::filesystem::create_directory(folder / "data");
    exportLines("5,1\n12,2\n37,3\n");
  }

  void exportLines(const std::string& lines) const { writeFile(folder / "data" / "ROWS.csv", "PRICE,COST\n" + lines); }
  [[nodiscard]] Outcome runOnExports(const std::string& program, std::vector<std::string> options = {}) const {
    options.insert(options.begin(), {program, "data", target.address(), "--schema", "schema"});
    return runProgram(options, folder.path());
  }
  [[nodiscard]] std::string rows() const { return target.text("SELECT PRICE, COST FROM ROWS_IMS ORDER BY PRICE"); }
};
using StoredImports = StoredImportsTest;
INSTANTIATE_TEST_SUITE_P(On, StoredImports, testing::Values(Engine::Sqlite, Engine::Postgresql),
                         testing::PrintToStringParamName());

TEST_P(StoredImports, ASyncAndAComparisonReadExportsAsTheLoadDid) {
  ASSERT_TRUE(exits(runOnExports("otmigrate", {"--decimals", "PRICE=2", "--data-format", "csv"}), 0));
  exportLines("5,1\n12,2\n38,3\n");
  EXPECT_TRUE(exits(runOnExports("otsync"), 0, {"stored --data-format 'csv' --decimals 'PRICE=2'"}));
  EXPECT_EQ(rows(), "500|1 1200|2 3800|3");
  const std::vector<std::string> compare{"otintegrity", "--source", "data",          "--schema",
                                         "schema",      "--target", target.address()};
  EXPECT_TRUE(exits(runProgram(compare, folder.path()), 0));

  ASSERT_TRUE(
      exits(runProgram({"tibuild", "schema", "data", "-o", "sets", "--decimals", "PRICE=2"}, folder.path()), 0));
  EXPECT_TRUE(exits(runProgram({"otsync", "sets", target.address(), "--schema", "schema"}, folder.path()), 0));
  EXPECT_TRUE(exits(runOnExports("otsync"), 0));
  EXPECT_EQ(rows(), "500|1 1200|2 3800|3");
}

TEST_P(StoredImports, AStatedOptionWinsItemByItemAndIsStoredInTurn) {
  ASSERT_TRUE(exits(runOnExports("otmigrate", {"--decimals", "PRICE=2,COST=1"}), 0));
  exportLines("500,1\n1200,2\n3700,4\n");
  EXPECT_TRUE(exits(runOnExports("otsync"), 2, {"ROWS.PRICE 100 times greater", "--decimals PRICE=0 to keep"}));
  EXPECT_TRUE(
      exits(runOnExports("otsync", {"--decimals", "price=0"}), 0, {"warning", "had --decimals 'COST=1,PRICE=2'"}));
  EXPECT_TRUE(exits(runOnExports("otsync", {"--strict"}), 0));
  EXPECT_EQ(rows(), "500|10 1200|20 3700|40");
  exportLines("500,10\n1200,20\n3700,50\n");
  EXPECT_TRUE(exits(runOnExports("otsync", {"--forget-options"}), 0));
  EXPECT_EQ(rows(), "500|10 1200|20 3700|50");
}

TEST_P(StoredImports, WithNoneStoredASyncThatWouldMoveThePointIsRefused) {
  ASSERT_TRUE(exits(runOnExports("otmigrate", {"--decimals", "PRICE=2"}), 0));
  target.query("DELETE FROM OT_DOCUMENT WHERE DOCUMENT_NAME = 'imports'");
  exportLines("9,9\n5,1\n12,2\n37,3\n");
  EXPECT_TRUE(exits(runOnExports("otsync", {"--force"}), 2, {"100 times smaller", "--decimals PRICE=2 to keep"}));
  EXPECT_EQ(rows(), "500|1 1200|2 3700|3");
  EXPECT_TRUE(exits(runOnExports("otsync", {"--decimals", "PRICE=2"}), 0));
  EXPECT_TRUE(exits(runOnExports("otsync"), 0));
  EXPECT_EQ(rows(), "500|1 900|9 1200|2 3700|3");
}

TEST_P(StoredImports, ThoseOfALaterVersionAreNotGuessedAt) {
  ASSERT_TRUE(exits(runOnExports("otmigrate"), 0));
  target.query(R"(UPDATE OT_DOCUMENT SET CONTENT = '{"version":2}' WHERE DOCUMENT_NAME = 'imports')");
  EXPECT_TRUE(exits(runOnExports("otsync"), 3, {"newer TurboFerry"}));
}

TEST_P(StoredImports, AReplacementWarnsOfTheRulesAndOptionsThatItDrops) {
  writeFile(folder / "rules.toml", "item.PRICE.decimals = 2");
  const std::vector<std::string> whole{"--replace", "--decimals", "PRICE=2", "--rules", "rules.toml"};
  ASSERT_TRUE(exits(runOnExports("otmigrate", whole), 0));
  EXPECT_TRUE(lacks(runOnExports("otmigrate", whole).err, {"the old copy"}));
  EXPECT_TRUE(
      exits(runOnExports("otmigrate", {"--replace"}), 0,
            {"the old copy was migrated with rules", "were read with --decimals 'PRICE=2', and these are not"}));
}

TEST_P(StoredImports, AStructureChangeKeepsThemAndWarnsIfEveryPasswordGoes) {
  const std::string bare = readFile(folder / "schema");
  writeFile(folder / "schema", replaceAll(bare, "PASSWORDS:", "PASSWORDS: 1 CLERK;"));
  ASSERT_TRUE(exits(runOnExports("otmigrate", {"--decimals", "PRICE=2"}), 0));
  writeFile(folder / "schema", replaceAll(bare, "COST, I2", "COST, I4"));
  EXPECT_TRUE(exits(runProgram({"tisqlchg", "schema", "--target", target.address()}, folder.path()), 0,
                    {"warning", "has no passwords"}));
  EXPECT_TRUE(exits(runOnExports("otsync"), 0));
  EXPECT_EQ(rows(), "500|1 1200|2 3700|3");
}

}  // namespace
}  // namespace tf::test
