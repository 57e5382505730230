#include "image/audit/findings_of.h"
#include "support/models/model_builder.h"
#include "support/models/random_database.h"

namespace tf::test {
namespace {

std::string checkOfSource(const FilePath& root) {
  return findingsOf(runProgram({"otintegrity", "--source", root, "--json", "--strict"}));
}

TEST(SourceCheck, SoundFixturesAreQuiet) {
  for (const char* fixture : {"music", "music-jumbo", "music-bare", "depot"})
    EXPECT_EQ(checkOfSource(fixtureRoot(fixture)), "exit 0: ") << fixture;
}

TEST(SourceCheck, SoundRandomDatabasesAreQuietInEveryForm) {
  for (unsigned seed = 1; seed <= 40; ++seed) {
    const TempFolder folder;
    EXPECT_EQ(checkOfSource(RandomDatabase(folder.path(), seed).root), "exit 0: ") << "seed " << seed;
  }
}

TEST(SourceCheck, FindsBothFaultsOfTheDamagedFixture) {
  EXPECT_TRUE(
      contains(checkOfSource(fixtureRoot("music-damaged")),
               {"exit 1", "no-master LOG 4 p1", "chain-loop SELECTIONS 8 p3", "stranded-entry SELECTIONS 2 p3"}));
}

// The integer keys 1, 8 and 15 share record 1 of a master for 7, and take records 1, 2 and 3. Key 5 is alone.
// LINES had records 1 to 5, of which 2 and then 4 were deleted. Records 1 and 3 are the chain of key 1.
class PlantedFault : public testing::Test {
 protected:
  static constexpr SetNumber kKeys{1};
  static constexpr SetNumber kLines{2};

  PlantedFault() {
    DatabaseWriter writer(model, folder.path(), {.pointers = PointerForm::Numbers});
    for (const char* entry : {"00010001", "00010002", "00010003", "00080001", "00080002"})
      writer.put(kLines, asBytes(unhex(entry)));
    writer.put(SetNumber{3}, asBytes(unhex("000F")));
    writer.put(SetNumber{3}, asBytes(unhex("0005")));
    writer.erase(kLines, RecordNumber{2});
    writer.erase(kLines, RecordNumber{4});
    root = writer.finish();
  }
  void plant(SetNumber set, unsigned record, std::size_t offset, std::string_view hex) const {
    patchFile(fileOf(set), mediaOffset(model, set, RecordNumber{record}) + offset, hex);
  }
  [[nodiscard]] FilePath fileOf(SetNumber set) const { return folder / fmt::format("TEST0{}", set); }
  [[nodiscard]] std::string found() const { return checkOfSource(root); }

  TempFolder folder;
  Model model = ModelBuilder()
                    .item("KEY", "I1")
                    .item("LINE", "K1")
                    .set("KEYS", SetKind::Automatic, {"KEY"}, 7)
                    .set("LINES", SetKind::Detail, {"KEY>KEYS>LINE", "LINE"}, 9)
                    .set("MORE", SetKind::Detail, {"KEY>KEYS"}, 9)
                    .build();
  FilePath root;
};

constexpr PathNumber kFirstPath{1};

TEST_F(PlantedFault, NoneIsQuiet) { EXPECT_EQ(found(), "exit 0: "); }

TEST_F(PlantedFault, BackwardPointer) {
  plant(kLines, 3, detail_record::backward(kFirstPath), "00000005");
  EXPECT_EQ(found(), "exit 1: chain-backward-pointer LINES 3 p1");
}

TEST_F(PlantedFault, ForwardPointer) {
  for (const auto& [pointer, code] : {std::pair("00000002", "chain-to-free-record"),
                                      {"00000063", "chain-leaves-set"},
                                      {"00000001", "chain-loop"},
                                      {"00000005", "chain-crossed"}}) {
    plant(kLines, 1, detail_record::forward(kFirstPath), pointer);
    EXPECT_EQ(found(), fmt::format("exit 1: {} LINES 1 p1; stranded-entry LINES 3 p1", code));
  }
}

TEST_F(PlantedFault, HeadCount) {
  plant(kKeys, 1, master_record::count(kFirstPath), "00000007");
  EXPECT_EQ(found(), "exit 1: chain-head-count LINES 3 p1");
}

TEST_F(PlantedFault, HeadsLastPointer) {
  plant(kKeys, 1, master_record::last(kFirstPath), "00000001");
  EXPECT_EQ(found(), "exit 1: chain-head-last LINES 3 p1");
}

TEST_F(PlantedFault, KeyWithNoMaster) {
  plant(kLines, 3, 8, "0063");
  EXPECT_EQ(found(), "exit 1: no-master LINES 3 p1; chain-wrong-key LINES 3 p1");
}

TEST_F(PlantedFault, SortOrder) {
  plant(kLines, 3, 10, "0000");
  EXPECT_EQ(found(), "exit 1: chain-sort-order LINES 3 p1");
}

TEST_F(PlantedFault, SynonymCount) {
  plant(kKeys, 1, master_record::kSynonymCount, "0002");
  EXPECT_EQ(found(), "exit 1: synonym-count KEYS 1");
}

TEST_F(PlantedFault, SynonymPointers) {
  plant(kKeys, 3, master_record::kSynonymBackward, "00000005");
  EXPECT_EQ(found(), "exit 1: synonym-link KEYS 3");
  plant(kKeys, 2, master_record::kSynonymForward, "00000006");
  EXPECT_EQ(found(), "exit 1: synonym-link KEYS 2; synonym-stranded KEYS 3");
  EXPECT_TRUE(
      exits(runProgram({"otintegrity", "--source", root}), 1, {"fault: KEYS record 2", "record 6, which is free"}));
}

TEST_F(PlantedFault, SynonymPointersThatNothingBearsOutOnlyWarn) {
  plant(kKeys, 1, master_record::kSynonymForward, "00000006");
  EXPECT_TRUE(exits(runProgram({"otintegrity", "--source", root}), 0, {"warning: KEYS record 1"}));
}

TEST_F(PlantedFault, KeyAwayFromItsAddress) {
  plant(kKeys, 5, master_record::count(PathNumber{3}), "0006");
  plant(SetNumber{3}, 2, 8, "0006");
  EXPECT_EQ(found(), "exit 1: master-address KEYS 5");
}

TEST_F(PlantedFault, RepeatedKey) {
  plant(kKeys, 3, master_record::count(PathNumber{3}), "0008");
  plant(SetNumber{3}, 1, 8, "0008");
  EXPECT_EQ(found(), "exit 1: repeated-key KEYS 3");
}

TEST_F(PlantedFault, AutomaticMasterWithNoDetails) {
  plant(kKeys, 5, master_record::count(PathNumber{2}), "000000000000000000000000");
  EXPECT_EQ(found(), "exit 1: automatic-without-details KEYS 5; stranded-entry MORE 2 p1");
}

TEST_F(PlantedFault, FreeCount) {
  patchFile(fileOf(kLines), 4, "00000001");
  EXPECT_EQ(found(), "exit 1: label-free-count LINES");
}

TEST_F(PlantedFault, HighWaterMark) {
  patchFile(fileOf(kLines), 0, "00000004");
  EXPECT_EQ(found(), "exit 1: above-high-water-mark LINES 5");
}

TEST_F(PlantedFault, SpareBit) {
  patchFile(fileOf(kLines), mediaOffset(model, kLines, RecordNumber{4}) - 1, "01");
  EXPECT_EQ(found(), "exit 1: bit-map-spare-bit LINES 4");
}

TEST_F(PlantedFault, DeleteChain) {
  for (const auto& [link, complaint] : {std::pair("00000003", "record 3, which is in use"),
                                        {"00000004", "loops"},
                                        {"00000000", "1 of the 2 records"},
                                        {"00000008", "above the high-water"}}) {
    plant(kLines, 4, detail_record::kNextFree, link);
    EXPECT_EQ(found(), "exit 1: delete-chain LINES 4");
    EXPECT_TRUE(exits(runProgram({"otintegrity", "--source", root}), 0, {"warning", complaint}));
  }
}

}  // namespace
}  // namespace tf::test
