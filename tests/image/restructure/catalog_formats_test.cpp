// Each program keeps a migration's catalog format, and what belongs to it.
#include "support/sorted_pets.h"

namespace tf::test {
namespace {

class FormatsTest : public PetsTest {
 protected:
  [[nodiscard]] Outcome restructure(std::string_view from, std::string_view to, Words options = {}) const {
    writeFile(folder / "new.schema", replaceAll(kPetsSchema, from, to));
    options.insert(options.begin(), {"tisqlchg", folder / "new.schema"});
    return onTarget(options);
  }

  [[nodiscard]] Outcome shell(const std::string& commands, const FilePath& root) const {
    return run({.arguments = {"sh", "-ec", commands, "sh", root, onSqlite() ? "SQLITE" : "POSTGRESQL"},
                .environment = {{"OT_TARGET", target.address()}, {"PATH", programPath("").string() + ":/usr/bin:/bin"}},
                .folder = folder.path()});
  }

  [[nodiscard]] bool hasChainTable() const { return target.errorOf("SELECT 1 FROM OT_CHAIN").empty(); }
};

using CatalogFormats = FormatsTest;
INSTANTIATE_TEST_SUITE_P(On, CatalogFormats, testing::Values(Engine::Sqlite, Engine::Postgresql),
                         testing::PrintToStringParamName());

TEST_P(CatalogFormats, TheFirstStaysThroughAResumeASyncAChangeAndACleaning) {
  const FilePath root = writePets(folder / "old");
  ASSERT_TRUE(exits(migrate(root, {"--catalog-format", "1", "--sets", "OWNERS"}), 0));
  EXPECT_TRUE(exits(migrate(root, {"--resume", "--catalog-format", "2"}), 2, {"the catalog format"}));
  EXPECT_TRUE(exits(migrate(root, {"--resume"}), 0));
  EXPECT_TRUE(exits(migrate(root, {"--resume"}), 0));
  EXPECT_TRUE(exits(runProgram({"otsync", writePets(folder / "new", 600), target.address()}), 0));
  EXPECT_TRUE(exits(restructure("RANK, X2", "RANK, X4"), 0));
  EXPECT_TRUE(exits(onTarget({"otclean"}), 0));
  EXPECT_EQ(format(), "1");
  EXPECT_FALSE(hasChainTable());
  EXPECT_TRUE(isQuiet());
}

TEST_P(CatalogFormats, EitherReplacesTheOtherWhole) {
  const FilePath root = writePets(folder.path());
  for (const std::string wanted : {"2", "1", "2"}) {
    ASSERT_TRUE(exits(migrate(root, {"--replace", "--catalog-format", wanted}), 0));
    EXPECT_EQ(format(), wanted);
    EXPECT_EQ(hasChainTable(), wanted == "2");
    EXPECT_TRUE(lacks(onTarget({"otintegrity", "--json"}).out, {"-extra"}));
  }
}

TEST_P(CatalogFormats, ScriptsBuildEitherOverTheOtherFromTheSameFiles) {
  const FilePath root = writePets(folder / "source", 600);
  ASSERT_TRUE(exits(shell("otdrv -d \"$1\" -b $2 -t20 -c -recnum", root), 0));
  for (const std::string wanted : {"2", "1", "2"}) {
    ASSERT_TRUE(exits(shell(fmt::format("otdrv -d \"$1\" -b $2 -t2 -c -recnum --catalog-format {}; otgendb -k OUTPUT;"
                                        "otgenload; ./OTBuildDB.EXECUTE; ./OTLoadDB.EXECUTE",
                                        wanted),
                            root),
                      0));
    EXPECT_EQ(format(), wanted);
    EXPECT_EQ(hasChainTable(), wanted == "2");
    EXPECT_TRUE(isQuiet());
  }
  throughLibot(erase(7));
  ASSERT_TRUE(exits(shell("./OTLoadDB.EXECUTE", root), 0));
  EXPECT_EQ(storedCounts(), "1|600 2|600");
  EXPECT_EQ(target.text("SELECT count(*) FROM OT_FREED"), "0");
}

TEST_P(CatalogFormats, ALoadScriptForTheFirstLeavesAnUpgradedDatabaseAlone) {
  const Outcome outcome = shell(
      "otdrv -d \"$1\" -b $2 -t20 -c; otdrv -d \"$1\" -b $2 -t2 -c --catalog-format 1; otgendb -k OUTPUT; otgenload;"
      "./OTBuildDB.EXECUTE; ./OTLoadDB.EXECUTE; tisqlchg --upgrade; ./OTLoadDB.EXECUTE",
      writePets(folder / "source"));
  EXPECT_NE(outcome.status, 0);
  EXPECT_EQ(format(), "2");
  EXPECT_TRUE(isQuiet());
}

TEST_P(CatalogFormats, ASyncCopesWithSparsePlacesAndLeavesCountsAndSequencesRight) {
  ASSERT_TRUE(exits(migrate(writePets(folder / "old", 600)), 0));
  throughLibot(erase(7));
  target.query(
      "UPDATE PETS SET IMAXSOFT13_PATH_01 = IMAXSOFT13_PATH_01 * 1125899906842624 WHERE OWNER <> 'BB';"
      "UPDATE PETS SET IMAXSOFT13_PATH_02 = 2000000 WHERE IMAXSOFT13_SEQ_NO = 605");
  const FilePath root = writePets(folder / "new", 650);
  ASSERT_TRUE(exits(runProgram({"otsync", root, target.address(), "--overwrite"}), 0));
  EXPECT_TRUE(exits(onTarget({"otintegrity", "--strict", "--source", root}), 0));
  EXPECT_EQ(target.text("SELECT count(*) FROM OT_FREED"), "0");
  throughLibot(put("61"));
  EXPECT_EQ(recordRanked("61"), "656");
  EXPECT_TRUE(isQuiet());
}

TEST_P(CatalogFormats, TheTriggersFollowASortColumnThatASyncMakesNullable) {
  Findings findings;
  const Model model = parseSchemaText(replaceAll(kPetsSchema, "RANK, X2", "RANK, Z2"), "the schema", findings);
  ASSERT_TRUE(exits(migrate(writeDatabase(folder / "old", model, {{"AA"}, {}, {"AAdg3001"}})), 0));
  const FilePath root = writeDatabase(folder / "new", model, {{"AA"}, {}, {"AAdg3001", "AAdg  01"}});
  ASSERT_TRUE(exits(runProgram({"otsync", root, target.address()}), 0));
  target.query("INSERT INTO PETS (OWNER, TAG, RANK) VALUES ('AA', 'dg', 10), ('AA', 'dg', NULL)");
  EXPECT_EQ(chainOf("AA"), "2 4 3 1");
  EXPECT_TRUE(isQuiet());
}

TEST_P(CatalogFormats, AChangeCarriesFreedRecordsAndCountsToARenamedTable) {
  ASSERT_TRUE(exits(migrate(writePets(folder.path(), 600)), 0));
  throughLibot(erase(7) + erase(9));
  ASSERT_TRUE(exits(restructure("PETS", "BEASTS", {"--rename", "PETS=BEASTS"}), 0));
  EXPECT_EQ(target.text("SELECT TABLE_NAME, SEQ_NO FROM OT_FREED ORDER BY FREED_NO"), "BEASTS|7 BEASTS|9");
  EXPECT_EQ(target.text("SELECT TABLE_NAME, ENTRIES FROM OT_CHAIN"), "BEASTS|598 BEASTS|598");
  EXPECT_TRUE(isQuiet());
}

TEST_P(CatalogFormats, TheTriggersFollowAChangeOfSortItem) {
  ASSERT_TRUE(exits(migrate(writePets(folder.path())), 0));
  target.query("UPDATE PETS SET IMAXSOFT13_PATH_01 = 1125899906842624 WHERE IMAXSOFT13_SEQ_NO = 1");
  ASSERT_TRUE(exits(restructure("OWNER(OWNERS(RANK)), TAG(TAGS)", "OWNER(OWNERS), TAG(TAGS(RANK))"), 0));
  target.query("INSERT INTO PETS (OWNER, TAG, RANK) VALUES ('AA', 'dg', '25')");
  EXPECT_EQ(chainOf("AA"), "3 5 1 6");
  EXPECT_EQ(target.text("SELECT IMAXSOFT13_SEQ_NO FROM PETS WHERE TAG = 'dg' ORDER BY IMAXSOFT13_PATH_02"), "5 6 1 4");
  EXPECT_EQ(target.text("SELECT count(*) FROM PETS WHERE IMAXSOFT13_PATH_01 > 100"), "0");
  EXPECT_TRUE(isQuiet());
}

TEST_P(CatalogFormats, ACopyHasItsOriginalsFormatCountsAndSequences) {
  const FilePath root = writePets(folder.path(), 600);
  const std::string copy = onSqlite() ? (folder / "copy.db").string() : target.address();
  for (const std::string wanted : {"2", "1"}) {
    ASSERT_TRUE(exits(migrate(root, {"--replace", "--catalog-format", wanted}), 0));
    target.query("UPDATE PETS SET TAG = 'dg' WHERE IMAXSOFT13_SEQ_NO IN (6, 7)");
    ASSERT_TRUE(exits(onTarget({"otdbcopy", "-d", "KENNEL", "-n", "TWIN", "--to", copy, "--replace"}), 0));
    EXPECT_TRUE(exits(runProgram({"otintegrity", "--strict", "-d", "TWIN", "--target", copy}), 0));
    const auto ask = [&](const std::string& sql) {
      return (onSqlite() ? querySqlite(copy, sql) : queryPostgres(copy, "SET search_path = twin;" + sql))
          .rows.at(0)
          .at(0);
    };
    EXPECT_EQ(ask("SELECT FORMAT_VERSION FROM OT_DATABASE"), wanted);
    if (wanted == "2") {
      EXPECT_EQ(ask("SELECT sum(ENTRIES) FROM OT_CHAIN WHERE PATH_NO = 2"), "598");
    }
  }
}

}  // namespace
}  // namespace tf::test
