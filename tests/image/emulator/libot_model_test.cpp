// Seeded random calls through the exported procedures, each checked in its data and all ten status words.
#include <algorithm>
#include <cstring>
#include <numeric>
#include <set>
#include <utility>

#include "image/emulator/image_model.h"
#include "image/emulator/libot_caller.h"
#include "image/emulator/written_base.h"
#include "support/models/random_database.h"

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

using StatusWords = std::array<short, 10>;

StatusWords wordsOf(const ot_status& status) { return std::bit_cast<StatusWords>(status); }

class RandomCaller {
 public:
  RandomCaller(Caller& db, ImageModel& model, unsigned seed, std::set<int>& conditions)
      : db_(db), model_(model), dice_(seed), conditions_(conditions) {}

  void makeCall() {
    // Runs of calls on one set are what test its currency.
    if (dice_.oneIn(6)) set_ = dice_.pick(std::array{0U, 1U, 2U, 2U, 3U, 3U});
    const unsigned kind = dice_.roll(1, 100);
    if (kind <= 20) return get(dice_.pick(std::array{1, 2, 2, 3, 4, 4, 7, 8}), valueOf(0));
    if (kind <= 44) return schema().isMaster() && !dice_.oneIn(4) ? get(7, valueOf(0)) : get(int(dice_.roll(5, 6)), "");
    if (kind <= 54) return find();
    if (kind <= 68) return change(407);
    if (kind <= 80) return change(406);
    if (kind <= 89) return erase();
    if (kind <= 92) return close(int(dice_.roll(2, 3)));
    if (kind <= 96) return control(dice_.pick(std::array{5, 5, 5, 6, 9, 10, 10}));
    transact(int(dice_.pick(std::array{420, 420, 421, 422})));
  }

  // A keyed read tells where each new master entry is.
  void placeMasterEntries() {
    while (const auto unplaced = model_.unplacedKey()) {
      const std::size_t busySet = std::exchange(set_, unplaced->first);
      ASSERT_EQ(db_.get(setName().c_str(), 7, unplaced->second, "*;"), 0);
      ASSERT_TRUE(model_.place(set_, unplaced->second, db_.status.record));
      get(7, unplaced->second);
      set_ = busySet;
    }
  }

  void transact(int procedure) {
    const ot_status before = db_.status;
    db_.transact(std::array{DBXBEGIN, DBXEND, DBXUNDO}.at(procedure - 420));
    check(procedure, 1, before, procedure == 420 ? model_.begin() : model_.end(procedure == 421));
  }

 private:
  [[nodiscard]] const Set& schema() const { return schema_.sets[set_]; }
  [[nodiscard]] std::string setName() const { return schema().name + ";"; }

  std::string valueOf(std::size_t place) {
    const std::string& name = schema_.item(schema().fields[place]).name;
    if (name == "QTY") return unhex(dice_.pick(std::array{"FFFF", "0000", "0001", "0100"}));
    if (name == "TAG" || name == "ALT") return {'t', static_cast<char>('a' + dice_.roll(0, dice_.oneIn(3) ? 20 : 2))};
    if (name == "KEY") return {'K', static_cast<char>('0' + dice_.roll(0, dice_.oneIn(3) ? 9 : 1))};
    return {'r', dice_.pick(std::array{' ', '1', '2'})};
  }

  // In one of the forms that a list can have.
  std::pair<std::optional<ItemPlaces>, std::string> randomList() {
    if (dice_.oneIn(6)) return {std::nullopt, "*;"};
    ItemPlaces places(schema().fields.size());
    std::iota(places.begin(), places.end(), 0);
    if (dice_.oneIn(2)) return {places, "@;"};
    for (std::size_t& place : places) std::swap(place, places[dice_.roll(0, unsigned(places.size()) - 1)]);
    places.resize(dice_.oneIn(2) ? places.size() - 1 : dice_.roll(0, unsigned(places.size())));
    std::string names;
    std::string numbers = half(static_cast<int>(places.size()));
    for (const std::size_t place : places) {
      names += (names.empty() ? "" : ",") + schema_.item(schema().fields[place]).name;
      numbers += half(raw(schema().fields[place]));
    }
    return {places, dice_.oneIn(2) ? numbers : names + ";"};
  }

  void get(int mode, const std::string& key) {
    const auto [places, list] = randomList();
    const int record = int(dice_.roll(0, model_.highestRecord(set_) + 2));
    const ot_status before = db_.status;
    db_.buffer.assign(db_.buffer.size(), '?');
    db_.get(setName().c_str(), mode, mode == 4 ? std::string(reinterpret_cast<const char*>(&record), 4) : key, list);
    ModelAnswer answer = model_.get(set_, mode, places, record, key);
    check(405, mode, before, answer);
    answer.data.resize(db_.buffer.size(), '?');
    EXPECT_EQ(db_.buffer, answer.data);
  }

  void find() {
    if (schema().isMaster()) return;
    const std::size_t path = dice_.roll(0, unsigned(schema().paths.size()) - 1);
    const FieldNumber field = schema().paths[path].searchField;
    const std::string key = valueOf(indexOf(field));
    const ot_status before = db_.status;
    db_.find(setName().c_str(), (schema_.item(schema(), field).name + ";").c_str(), key);
    check(404, 1, before, model_.find(set_, path, key));
  }

  void change(int procedure) {
    const auto [places, list] = randomList();
    std::string values;
    for (std::size_t place = 0; place < schema().fields.size(); ++place) values += valueOf(place);
    const bool puts = procedure == 407;
    const ot_status before = db_.status;
    db_.call(puts ? DBPUT : DBUPDATE, setName().c_str(), 1, list.c_str(),
             model_.inBuffer(set_, places, values).c_str());
    ModelAnswer answer = puts ? model_.put(set_, places, values) : model_.update(set_, places, values);
    if (answer.record.value_or(0) < 0) {
      EXPECT_TRUE(model_.place(set_, values.substr(0, 2), db_.status.record));
      answer.record = db_.status.record;
    }
    check(procedure, 1, before, answer);
  }

  void erase() {
    const ot_status before = db_.status;
    db_.erase(setName().c_str());
    check(408, 1, before, model_.erase(set_));
  }

  void close(int mode) {
    const ot_status before = db_.status;
    db_.call(DBCLOSE, setName().c_str(), mode);
    check(403, mode, before, model_.close(set_, mode));
  }

  void control(int mode) {
    const ot_status before = db_.status;
    db_.control(mode);
    check(411, mode, before, model_.control(mode));
  }

  void check(int procedure, int mode, ot_status expected, const ModelAnswer& answer) {
    conditions_.insert(answer.condition);
    expected.condition = static_cast<short>(answer.condition);
    expected.length = static_cast<short>(answer.length.value_or(expected.length));
    expected.record = answer.record.value_or(expected.record);
    if (answer.chain) {
      expected.count = answer.chain->count;
      expected.backward = answer.chain->backward;
      expected.forward = answer.chain->forward;
    }
    // A call that reports no entry describes itself instead.
    if (!answer.record) expected.backward = static_cast<int>(reinterpret_cast<std::uintptr_t>(db_.base.data()));
    StatusWords words = wordsOf(expected);
    words[2] = static_cast<short>(answer.pathCondition.value_or(words[2]));
    if (!answer.record) {
      words[4] = words[9] = 0;
      words[5] = static_cast<short>(3 << 12 | procedure);
      words[8] = static_cast<short>(mode);
    }
    EXPECT_EQ(wordsOf(db_.status), words) << "procedure " << procedure << ", mode " << mode << ", " << setName();
  }

  Caller& db_;
  ImageModel& model_;
  Dice dice_;
  std::set<int>& conditions_;
  Model schema_ = clinicSchema();
  std::size_t set_ = 0;
};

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
        ASSERT_EQ(model.put(set, all, entry).condition, 0);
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
  const char* wanted = std::getenv("TURBOFERRY_MODEL_SEEDS");
  const std::size_t seeds = wanted != nullptr ? std::stoul(wanted) : 5;
  std::set<int> conditions;
  for (unsigned seed = 1; seed <= seeds; ++seed) {
    ASSERT_EQ(db.open(3), 0);
    model.reopen();
    RandomCaller caller(db, model, seed, conditions);
    for (int step = 0; step < 1000; ++step) {
      caller.placeMasterEntries();
      caller.makeCall();
      ASSERT_FALSE(HasFailure()) << "seed " << seed << ", step " << step;
    }
    caller.placeMasterEntries();
    caller.transact(421);
    ASSERT_EQ(db.close(), 0);
  }
  EXPECT_EQ(conditions,
            (std::set{-232, -223, -221, -53, -31, -24, 0, 10, 11, 12, 13, 14, 15, 17, 18, 41, 43, 44, 101, 103}));
  EXPECT_TRUE(passesIntegrity(target));
}

}  // namespace
}  // namespace tf::test
