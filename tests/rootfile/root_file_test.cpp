#include "rootfile/root/root_file.h"

#include "rootfile/model/model_json.h"
#include "rootfile/sets/set_files.h"
#include "support/assertions.h"
#include "support/models/model_builder.h"
#include "support/models/random_database.h"

namespace tf::test {
namespace {

// Depot's root has six labels. Its tables are at the records that its record 0 gives.
constexpr std::size_t kHeader = 0x600;
constexpr std::size_t kFirstItem = 0x800;
constexpr std::size_t kFirstSet = 0xB00;
constexpr std::size_t kPartsBlock = 0xC00;
constexpr std::size_t kOrderFirstPath = 0xD6E;

Model modelOf(const FilePath& root) { return readRootFile(InputFile(root)).model; }

TEST(RootFile, GivesWhatTheSchemaSays) {
  const Model model = modelOf(fixtureRoot("depot"));
  EXPECT_EQ(model.name, "DEPOT");
  EXPECT_EQ(model.language, "NATIVE-3000");
  EXPECT_EQ(model.passwords, (Passwords{{UserClass{11}, Secret("clerk")},
                                        {UserClass{12}, Secret("BUY'ER")},
                                        {UserClass{13}, Secret("AUD\"IT")}}));
  ASSERT_EQ(model.items.size(), 23U);
  EXPECT_EQ(model.items[5], (Item{"ON-HAND", ItemType::I, 4, 1}));
  EXPECT_EQ(model.items[3].access,
            (Access{with(ClassList::Nobody, UserClass{13}), with(ClassList::Nobody, UserClass{12})}));
  EXPECT_EQ(model.sets[0].keyField, FieldNumber{2});
  EXPECT_EQ(model.sets[5].access, (Access{ClassList::Nobody, ClassList::Nobody}));
  const Set& order = model.set(model.findSet("order"));
  EXPECT_EQ(order.primaryPath, PathNumber{3});
  EXPECT_EQ(order.paths, (std::vector<Path>{{FieldNumber{1}, FieldNumber{3}, SetNumber{1}, PathNumber{1}},
                                            {FieldNumber{2}, std::nullopt, SetNumber{2}, PathNumber{1}},
                                            {FieldNumber{3}, std::nullopt, SetNumber{3}, PathNumber{1}},
                                            {FieldNumber{4}, std::nullopt, SetNumber{3}, PathNumber{2}}}));
}

TEST(RootFile, IsWrittenAsTheFixturesAre) {
  const std::string bare = readFile(fixtureRoot("music-bare"));
  EXPECT_EQ(toHex(formatRootFile(modelOf(fixtureRoot("music-bare")))), toHex(asBytes(bare)));
  // Past label 0, which has the creation date.
  const ByteBuffer depot = formatRootFile(modelOf(fixtureRoot("depot")));
  EXPECT_EQ(toHex(Bytes(depot).subspan(256)), toHex(asBytes(readFile(fixtureRoot("depot")).substr(256))));
}

TEST(RootFile, TakesAnAsciiVersionDigit) {
  const TempFolder folder;
  const FilePath root = folder.copyFixture("depot");
  patchFile(root, kHeader + 1, "35");
  EXPECT_EQ(modelOf(root).rootVersion, 5);
}

TEST(RootFile, HoldsTheRaisedLimits) {
  ModelBuilder builder;
  for (int i = 1; i <= 1200; ++i) builder.item(fmt::format("I{}", i), "X2");
  builder.set("HUB", SetKind::Automatic, {"I1"});
  for (int i = 2; i <= 240; ++i)
    builder.set(fmt::format("S{}", i), SetKind::Detail, {i <= 65 ? "I1>HUB" : "I1", "I1200"});
  Model model = builder.build();
  model.rootVersion = 5;
  model.sets.back().access.write = with(ClassList::Nobody, UserClass{63});
  const TempFolder folder;
  EXPECT_TRUE(modelOf(writeDatabase(folder.path(), model, {})) == model);
  EXPECT_EQ(model.sets[0].chainHeads, 64);
  for (const char* name : {"TEST99", "TESTA0", "TESTJ9", "TESTO0"}) EXPECT_TRUE(exists(folder / name)) << name;
}

TEST(RootFile, IsNotFooledByAPasswordThatLooksLikeItsHeader) {
  Model model = modelOf(fixtureRoot("music"));
  model.passwords[UserClass{32}] = Secret("C2MUSIC");
  const TempFolder folder;
  EXPECT_TRUE(modelOf(writeDatabase(folder.path(), model, {})) == model);
}

TEST(RootFile, NamesEachPlantedFault) {
  const std::vector<std::tuple<std::size_t, const char*, const char*>> faults = {
      {kHeader, "4202", "version B2"},
      {kHeader + 1, "07", "version C7"},
      {kHeader + 18, "FFFF", "claims 65535 items"},
      {kHeader + 20, "00F1", "claims 241 sets"},
      {kHeader + 22, "7000", "item 1 reaches byte"},
      {kFirstItem, "00", "item 1 has no valid name"},
      {kFirstItem + 20, "51", "item 1 has the unknown type hex 51"},
      {kFirstItem + 22, "07", "item 1 (PART#) is 1U7"},
      {kFirstItem + 22, "0A", "entry length of 42 halfwords, but its items and paths make 43"},
      {kOrderFirstPath, "0005", "QTY, which is not as long as the key of PARTS"},
      {kFirstSet + 20, "FFFFFFFF", "control block of set 1 reaches byte"},
      {kPartsBlock, "00000000", "capacity of 0"},
      {kPartsBlock, "FFFFFFFF", "capacity of 4294967295"},
      {kPartsBlock + 4, "0100", "block length of 256 halfwords"},
      {kPartsBlock + 10, "00", "blocking factor of 0"},
      {kPartsBlock + 12, "FFFF", "control block of set 1 reaches byte"},
      {kPartsBlock + 14, "8063", "field 99 as its key"},
      {kPartsBlock + 60, "0063", "uses item 99"},
      {kOrderFirstPath + 4, "05", "path to set 5, which is not a master"},
      {kOrderFirstPath + 5, "09", "chain head 9 of PARTS"},
  };
  for (const auto& [offset, hex, complaint] : faults) {
    const TempFolder folder;
    const FilePath root = folder.copyFixture("depot");
    patchFile(root, offset, hex);
    EXPECT_TRUE(throws([&] { modelOf(root); }, ExitCode::UnreadableInput, {"DEPOT", complaint}));
  }
}

TEST(RootFile, WithRandomDamageIsRefusedOrStillSound) {
  const TempFolder folder;
  const std::string sound = readFile(fixtureRoot("depot"));
  Dice dice(7);
  int refused = 0;
  for (int trial = 0; trial < 2000; ++trial) {
    std::string damaged = sound.substr(0, dice.oneIn(10) ? dice.roll(1, 4000) : sound.size());
    damaged[dice.roll(0, static_cast<unsigned>(damaged.size()) - 1)] = static_cast<char>(dice.roll(0, 255));
    writeFile(folder / "ROOT", damaged);
    try {
      Model model = modelOf(folder / "ROOT");
      model.passwords.clear();
      ASSERT_TRUE(modelFromJson(Json::parse(modelToJson(model).dump(), "model"), "model") == model);
    } catch (const Error& error) {
      ASSERT_EQ(error.code(), ExitCode::UnreadableInput);
      ASSERT_TRUE(contains(error.what(), {"ROOT"}));
      ++refused;
    }
  }
  EXPECT_GT(refused, 200);
}

}  // namespace
}  // namespace tf::test
