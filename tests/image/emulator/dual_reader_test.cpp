#include "image/emulator/store/dual_reader.h"

#include <utility>

#include "image/emulator/condition.h"
#include "image/emulator/migrated_base.h"
#include "image/emulator/store/image_reader.h"
#include "support/models/model_builder.h"
#include "support/models/random_database.h"

namespace tf::test {
namespace {

constexpr std::array kBothDirections{Direction::Forward, Direction::Backward};

struct DualRun {
  explicit DualRun(const MigratedBase& base)
      : model(base.sql->catalog.model),
        reader(
            makeDualReader(*base.sql, base.config, [this](std::string_view line) { reported.append(line) += '\n'; })) {}

  // Returns the entries.
  [[nodiscard]] std::vector<ByteBuffer> readSerially(SetNumber set, Direction direction = Direction::Forward) const {
    std::vector<ByteBuffer> entries;
    RecordNumber record = RecordNumber::None;
    while (const auto entry = reader->serial(set, record, model.set(set).primaryPath, direction)) {
      entries.push_back(copyOf(entry->bytes));
      record = entry->record;
    }
    return entries;
  }

  // Returns how many entries it found.
  std::size_t readAtRandom(Dice& dice) const {
    const SetNumber number = dice.pick(model.setNumbers());
    const Set& set = model.set(number);
    const std::vector<ByteBuffer> entries = readSerially(number, dice.pick(kBothDirections));
    const auto someValue = [&](FieldNumber field) {
      if (entries.empty() || dice.oneIn(5)) return copyOf(asBytes(randomValue(model.item(set, field), dice)));
      return copyOf(model.extent(set, field).in(dice.pick(entries)));
    };
    reader->fill(number);
    std::size_t found = reader->at(number, RecordNumber{dice.roll(1, set.capacity)}, set.primaryPath) ? 1 : 0;
    if (set.isMaster()) {
      found += reader->byKey(number, someValue(set.keyField)) ? 1 : 0;
      return found + reader->keysIn(number, {.low = {{someValue(set.keyField), dice.oneIn(2)}}}).size();
    }
    if (set.paths.empty()) return found;
    const PathNumber path = numberAt<PathNumber>(dice.roll(0, static_cast<unsigned>(set.paths.size()) - 1));
    return found + readChain(number, path, someValue(set.paths[indexOf(path)].searchField), dice.pick(kBothDirections));
  }

  [[nodiscard]] std::size_t readChain(SetNumber set, PathNumber path, Bytes key, Direction direction) const {
    const ChainHead head = reader->chain(set, path, key).value_or(ChainHead());
    std::size_t count = 0;
    for (RecordNumber next = direction == Direction::Forward ? head.first : head.last; next != RecordNumber::None;
         ++count) {
      const FoundEntry entry = reader->onChain(set, next, path, direction).value_or(FoundEntry());
      next = direction == Direction::Forward ? entry.forward : entry.backward;
    }
    return count;
  }

  const Model& model;
  std::string reported;
  std::unique_ptr<EntryReader> reader;
};

ON_BOTH_ENGINES(DualReads);

TEST_P(DualReads, AtRandomShowNoDifference) {
  std::filesystem::create_directory(folder / "random");
  const RandomDatabase random(folder / "random", 7);
  for (const FilePath& root : {fixtureRoot("music"), fixtureRoot("music-jumbo"), fixtureRoot("depot"), random.root}) {
    target.renew();
    const MigratedBase base(target, root);
    const DualRun dual(base);
    Dice dice(20020526);
    std::size_t found = 0;
    for (int round = 0; round < 150; ++round) found += dual.readAtRandom(dice);
    EXPECT_GT(found, 150U) << root;
    EXPECT_EQ(dual.reported, "") << root;
  }
}

TEST_P(DualReads, ReportAPlantedChangeOnceAndGiveSqlsAnswer) {
  const MigratedBase music(target, fixtureRoot("music"));
  target.query(
      "UPDATE ALBUMS SET ALBUMCOST = 1 WHERE ALBUMCODE = 2024; DELETE FROM SELECTIONS WHERE IMAXSOFT13_SEQ_NO = 8");
  DualRun dual(music);
  EXPECT_EQ(toHex(Bytes(dual.readSerially(SetNumber{1}).at(1)).subspan(46, 4)), "0000001C");
  EXPECT_EQ(std::exchange(dual.reported, ""),
            "dual mode: MUSIC ALBUMS differs, serial read forward from record 1: ALBUMCOST is 1 in SQL and 2299 in the "
            "files\n");
  EXPECT_EQ(dual.readChain(SetNumber{4}, PathNumber{3}, asBytes("Bach            "), Direction::Forward), 2U);
  EXPECT_FALSE(dual.reader->at(SetNumber{4}, RecordNumber{8}, PathNumber{1}));
  EXPECT_TRUE(contains(dual.reported, {"path 3, key 'Bach': the chain's length is 2 in SQL and 3 in the files",
                                       "record 5, path 3: the forward pointer is 2 in SQL and 8 in the files",
                                       "record 8: only the files have an entry"}));
}

TEST_P(DualReads, LeaveOutASetThatTheProgramHasChanged) {
  MigratedBase music(target, fixtureRoot("music"));
  target.query("UPDATE ALBUMS SET MEDIUM = 'XX'; UPDATE COMPOSERS SET COMMENT_IMS = 'changed'");
  DualRun dual(music);
  dual.reader->forget(SetNumber{1});
  dual.reader->forget(SetNumber{1});
  EXPECT_EQ(dual.readSerially(SetNumber{1}).size(), 8U);
  EXPECT_EQ(
      dual.reported,
      "dual mode: MUSIC ALBUMS is no longer compared: the program has changed it, and the files stay as they were\n");
  EXPECT_FALSE(dual.readSerially(SetNumber{2}).empty());
  EXPECT_TRUE(contains(dual.reported, {"COMPOSERS differs"}));

  music.config.rootFile = fixtureRoot("depot");
  EXPECT_THROW(DualRun{music}, Refusal);
}

TEST(ImageReads, TakeTheClassFromTheRootsPasswords) {
  const TempFolder folder;
  const BaseConfig config{.rootFile = folder.copyFixture("music")};
  EXPECT_EQ(openImageBase(config, Secret("DIR"))->user, UserClass{20});
  EXPECT_EQ(openImageBase(config, Secret("dir"))->user, UserClass{0});
  EXPECT_EQ(openImageBase(config, Secret(";"))->user, kCreatorClass);
  EXPECT_THROW(openImageBase({.rootFile = folder / "NONE"}, Secret(";")), Refusal);
}

TEST(ImageReads, StopOnAChainThatRunsInACircle) {
  const TempFolder folder;
  const PetShop shop(folder.path());
  shop.patchPet(5, detail_record::forward(PathNumber{1}), "00000002");
  shop.patchPet(2, detail_record::backward(PathNumber{1}), "00000005");
  const auto base = openImageBase({.rootFile = shop.root}, Secret(";"));
  const auto reader = makeImageReader(*base);
  const auto walk = [&] {
    RecordNumber record{2};
    for (int step = 0; step < 1000; ++step) {
      record =
          reader->onChain(PetShop::kPets, record, PathNumber{1}, Direction::Forward).value_or(FoundEntry()).forward;
    }
  };
  EXPECT_TRUE(throws(walk, ExitCode::UnreadableInput, {"PETS", "path 1", "circle"}));
  EXPECT_FALSE(reader->at(PetShop::kPets, kOutsideSet, PathNumber{1}));
}

}  // namespace
}  // namespace tf::test
