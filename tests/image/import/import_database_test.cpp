#include <algorithm>

#include "import_support.h"
#include "rootfile/root/root_file.h"

namespace tf::test {
namespace {

constexpr std::string_view kShopSchema = R"(BEGIN DATA BASE TEST;
PASSWORDS:
ITEMS: OWNER, I2; KIND, X4; AGE, K1;
SETS:
NAME: OWNERS, MANUAL; ENTRY: OWNER(1); CAPACITY: 3;
NAME: PET-KINDS, AUTOMATIC; ENTRY: KIND(1); CAPACITY: 2;
NAME: PETS, DETAIL; ENTRY: OWNER(OWNERS(AGE)), KIND(PET-KINDS), AGE; CAPACITY: 2;
END.
)";

Outcome checkOfSource(const FilePath& root) { return runProgram({"otintegrity", "--source", root.string()}); }

StoredEntries inAnyOrder(StoredEntries entries) {
  std::sort(entries.begin(), entries.end());
  return entries;
}

TEST(Tibuild, TheMusicExportGivesTheSampleEntries) {
  const TempFolder folder;
  const FilePath data = projectFolder() / "tests/fixtures/music-export";
  const Outcome outcome = runProgram({"tibuild", data / "MUSIC.schema", data, "-o", folder.path(), "--strict"});
  ASSERT_TRUE(exits(outcome, 0, {"original chain order"}));
  EXPECT_TRUE(contains(outcome.out, {"SELECTIONS-A", "MUSIC.04.exp"}));
  for (const char* set : {"ALBUMS", "COMPOSERS", "SELECTIONS-A", "SELECTIONS", "LOG"})
    EXPECT_EQ(inAnyOrder(storedEntries(folder / "MUSIC", set)), inAnyOrder(storedEntries(fixtureRoot("music"), set)));
  EXPECT_TRUE(storedEntries(folder / "MUSIC", "SELECTIONS").at(0).starts_with(unhex("00001388") + "La mer"));
  EXPECT_TRUE(exits(checkOfSource(folder / "MUSIC"), 0));
}

TEST(Tibuild, ASchemaGivesTheModelAndFileSizesOfItsFixture) {
  for (const char* fixture : {"music", "depot"}) {
    const TempFolder folder;
    const FilePath root = fixtureRoot(fixture);
    ASSERT_TRUE(exits(runProgram({"tibuild", root.string() + ".schema", "-o", folder.path()}), 0));
    Model expected = readRootFile(InputFile(root)).model;
    const Model built = readRootFile(InputFile(folder.path() / root.filename())).model;
    expected.rootVersion = built.rootVersion;
    EXPECT_EQ(built, expected);
    const std::string first = root.filename().string() + "01";
    EXPECT_EQ(std::filesystem::file_size(folder / first), std::filesystem::file_size(root.parent_path() / first));
  }
}

TEST(Tibuild, OrphansAndRepeatedKeysAreKeptAsRejects) {
  const ImportRun run(kShopSchema, {{"owners.csv", "1\n2\n1\n"}, {"pets.csv", "1,cat,3\n9,dog,4\n"}});
  EXPECT_TRUE(exits(run.outcome, 1));
  EXPECT_EQ(run.rejects("owners.csv"), "# line 3: an earlier entry has the key OWNER 1\n1\n");
  EXPECT_EQ(run.rejects("pets.csv"), "# line 2: the master OWNERS has no entry with OWNER 9\n9,dog,4\n");
  EXPECT_EQ(run.entries("PET-KINDS"), StoredEntries{"cat "});
}

TEST(Tibuild, AnEmptyNumberIsZeroButNeverAKey) {
  const ImportRun run(kShopSchema, {{"owners.csv", "0\n"}, {"pets.csv", "0,cat,\n,dog,4\n"}});
  EXPECT_TRUE(exits(run.outcome, 1, {"item AGE", "holds 0", "line 2: OWNER", "a key needs one"}));
  EXPECT_EQ(run.entries("PETS"), StoredEntries{unhex("00000000") + "cat " + unhex("0000")});
}

TEST(Tibuild, CapacitiesRiseAndSortedChainsAreInOrder) {
  const ImportRun run(kShopSchema, {{"01.csv", "1\n2\n3\n4\n"}, {"TEST03.csv", "1,c,9\n1,b,5\n1,a,9\n1,d,2\n"}});
  EXPECT_TRUE(exits(run.outcome, 0, {"OWNERS", "rises from 3 to 5", "PET-KINDS", "rises from 2 to 5"}));
  EXPECT_TRUE(exits(checkOfSource(run.root()), 0));
  const Outcome chain =
      runProgram({"otexport", run.root(), "--set=PETS", "--format=csv", "--path=OWNERS", "--no-heading"});
  EXPECT_EQ(chain.out, "1,d,2\n1,b,5\n1,c,9\n1,a,9\n");
}

TEST(Tibuild, KeysThatShareOneAddressAreAllFound) {
  std::string owners;
  std::string pets;
  // Multiples of the capacity, and then keys that claim the slots of those secondaries.
  for (int i = 1; i <= 400; ++i) {
    const int key = i <= 200 ? i * 401 : i - 200;
    owners += fmt::format("{}\n", key);
    pets += fmt::format("{},cat,1\n", key);
  }
  std::string schema(kShopSchema);
  schema.replace(schema.find("CAPACITY: 3"), 11, "CAPACITY: 401");
  const ImportRun run(schema, {{"owners.csv", owners + "80200\n"}, {"pets.csv", pets}});
  EXPECT_TRUE(exits(run.outcome, 1, {"line 401: an earlier entry"}));
  EXPECT_EQ(run.entries("PETS").size(), 400U);
  EXPECT_TRUE(exits(checkOfSource(run.root()), 0));
}

TEST(Tibuild, SetsWithNoFileAndFilesWithNoSetAreNamed) {
  const ImportRun run(kShopSchema,
                      {{"Owners.TXT", "1\n"}, {"pet_kinds.csv", "emu\n"}, {"pest.csv", ""}, {"TEST03", ""}});
  EXPECT_TRUE(exits(run.outcome, 0, {"PETS: data has no file", "pest.csv is not used", "TEST03 is not used"}));
  EXPECT_EQ(run.entries("OWNERS"), StoredEntries{unhex("00000001")});
  EXPECT_EQ(run.entries("PET-KINDS"), StoredEntries{"emu "});
  EXPECT_TRUE(exits(ImportRun(kShopSchema, {{"x.csv", ""}}).outcome, 3, {"no export of TEST"}));
  const ImportRun::Files both{{"owners.csv", "1\n"}, {"TEST.01.exp", "1\n"}};
  EXPECT_TRUE(exits(ImportRun(kShopSchema, both).outcome, 3, {"both named for OWNERS"}));
  EXPECT_TRUE(exits(ImportRun(kShopSchema, both, {"--data-format", "exp"}).outcome, 0));
}

TEST(Tibuild, ADatabaseIsNeverOverwritten) {
  const ImportRun run(kShopSchema, {{"owners.csv", "1\n"}});
  EXPECT_TRUE(exits(runProgram({"tibuild", "schema", "-o", "out"}, run.folder.path()), 2, {"exists already"}));
  EXPECT_EQ(run.entries("OWNERS").size(), 1U);
  EXPECT_FALSE(std::filesystem::exists(run.folder / "out/TEST.unfinished"));
}

TEST(Tibuild, AFailureWhileLoadingLeavesNoDatabase) {
  const ImportRun run(kShopSchema, {{"owners.csv", "1\nx\n"}}, {"--rejects", "schema/rejects"});
  EXPECT_TRUE(exits(run.outcome, 4, {"schema/rejects"}));
  EXPECT_FALSE(std::filesystem::exists(run.folder / "out"));
}

TEST(ImportBinary, LineEndsAndPaddingAreToldFromTheEntries) {
  const std::string schema = flatSchema("N, I1; T, X4;", "N, T");
  StoredEntries entries;
  for (const char* number : {"000A", "0D0A", "0A00", "FFFF", "2020"}) entries.push_back(unhex(number) + "ab\n ");
  for (const std::string& filler : {std::string(), std::string("\n"), std::string("\r\n"), std::string(250, '\0')}) {
    std::string file;
    for (const std::string& entry : entries) file += entry + filler;
    for (const char* name : {"rows.raw", "ROWS"})
      EXPECT_EQ(ImportRun(schema, {{name, file}}).entries(), entries) << filler;
  }
}

TEST(ImportBinary, AFileOfAnotherLengthIsRefusedUnlessTheLengthIsStated) {
  const std::string schema = flatSchema("T, X4;", "T");
  EXPECT_TRUE(exits(ImportRun(schema, {{"rows.raw", "abcdef"}}).outcome, 3, {"6 bytes", "ASCII mode"}));
  const ImportRun run(schema, {{"rows.raw", "abcdef"}}, {"--record-bytes", "rows=4"});
  EXPECT_EQ(run.entries(), StoredEntries{"abcd"});
  EXPECT_EQ(run.rejects("rows.raw"), "# record 2: the file ends inside this record\n6566\n");
}

TEST(ImportBinary, SelfDescribingLabelsAreCheckedAndSkipped) {
  const auto label = [](const std::string& start) { return start + std::string(256 - start.size(), '\0'); };
  const std::string file = std::string(2560, '\0') + label("B               " + unhex("000100020002")) +
                           label(" A.00.00" + unhex("0004000100020008000F")) + "aabb";
  EXPECT_EQ(ImportRun(flatSchema("A, X2; B, X2;", "A, B"), {{"rows.sd", file}}).entries(), StoredEntries{"aabb"});
  EXPECT_TRUE(exits(ImportRun(flatSchema("A, X2; B, X2;", "B, A"), {{"rows.sd", file}}).outcome, 3, {"B at byte 2"}));
}

}  // namespace
}  // namespace tf::test
