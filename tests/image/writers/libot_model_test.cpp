// Seeded random calls through the exported procedures, each checked in its data and all ten status words.
#include <numeric>

#include "image/writers/random_caller.h"
#include "image/writers/writers_support.h"

namespace tf::test {
namespace {

// VISITS has two paths to one automatic master, which it shares with PETS, and sorts by a signed number.
Model clinicSchema() {
  ModelBuilder builder("KENNEL");
  builder.item("KEY", "X2").item("NOTE", "X2").item("TAG", "X2").item("ALT", "X2").item("RANK", "X2").item("QTY", "I1");
  builder.set("OWNERS", SetKind::Manual, {"KEY", "NOTE"}).set("TAGS", SetKind::Automatic, {"TAG"});
  builder.set("PETS", SetKind::Detail, {"KEY>OWNERS>RANK", "TAG>TAGS", "RANK", "QTY"}, 12);
  builder.set("VISITS", SetKind::Detail, {"TAG>TAGS", "ALT>TAGS>QTY", "KEY>OWNERS", "QTY", "NOTE"}, 12);
  return builder.build();
}

std::string clinicValue(const Item& item, Dice& dice) {
  if (item.name == "QTY") return unhex(dice.pick(std::array{"FFFF", "0000", "0001", "0100"}));
  if (item.name == "TAG" || item.name == "ALT")
    return {'t', static_cast<char>('a' + dice.roll(0, dice.oneIn(3) ? 20 : 2))};
  if (item.name == "KEY") return {'K', static_cast<char>('0' + dice.roll(0, dice.oneIn(3) ? 9 : 1))};
  return {'r', dice.pick(std::array{' ', '1', '2'})};
}

class LibotModel : public KennelTest {
 protected:
  void SetUp() override {
    const std::string pets = "K0tar2" + unhex("0001");
    const Entries entries{
        {"K0r1", "K1r1"}, {}, {pets, "K0tbr1" + unhex("FFFF"), pets}, {"tatcK1" + unhex("0100") + "r1"}};
    ASSERT_TRUE(exits(migrate(writeDatabase(folder.path(), clinicSchema(), entries)), 0));
    for (std::size_t set = 0; set < entries.size(); ++set) {
      for (const std::string& entry : entries[set]) {
        ItemPlaces all(entry.size() / 2);
        std::iota(all.begin(), all.end(), 0);
        ASSERT_EQ(model.put(set, all, entry, 0).condition, 0);
      }
    }
    configure("OT_DATA_BYTE_ORDER = BIG\n");
  }

  ImageModel model{clinicSchema()};
};
INSTANTIATE_TEST_SUITE_P(On, LibotModel, testing::Values(Engine::Sqlite, Engine::Postgresql),
                         testing::PrintToStringParamName());

// Each seed has an open of its own, and goes on with what the last one left.
TEST_P(LibotModel, RandomCallsAgreeWithTurboImagesRules) {
  const unsigned seeds = numberFromEnvironment("TURBOFERRY_MODEL_SEEDS", 5);
  std::set<int> conditions;
  for (unsigned seed = 1; seed <= seeds; ++seed) {
    ASSERT_EQ(db.open(3), 0);
    model.reopen();
    Dice dice(seed);
    RandomCaller caller(db, model, dice, clinicValue);
    for (int step = 0; step < 1000; ++step) {
      caller.placeMasterEntries();
      caller.makeCall();
      ASSERT_FALSE(HasFailure()) << "seed " << seed << ", step " << step;
    }
    caller.placeMasterEntries();
    caller.transact(ImageCall::End);
    conditions.insert(caller.conditions().begin(), caller.conditions().end());
    ASSERT_EQ(db.close(), 0);
  }
  EXPECT_EQ(conditions,
            (std::set{-232, -223, -221, -53, -31, -24, 0, 10, 11, 12, 13, 14, 15, 17, 18, 41, 43, 44, 101, 103}));
  EXPECT_TRUE(isSound(target));
}

}  // namespace
}  // namespace tf::test
