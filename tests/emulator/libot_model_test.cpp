// Random calls on a detail, against TurboIMAGE's rules kept in memory.
#include <algorithm>

#include "emulator/libot_caller.h"
#include "support/random_database.h"

namespace tf::test {
namespace {

// Path 0 is KEY, sorted by RANK and what follows it. Path 1 is TAG, which is unsorted and so primary.
struct PetsInMemory {
  std::map<int, std::string> entries;
  std::array<std::map<std::string, std::vector<int>>, 2> chains;
  std::vector<int> freed;
  int highest = 0;
  int path = 1;
  int current = 0;
  int backward = 0;
  int forward = 0;

  static std::string keyOf(const std::string& entry, int on) { return entry.substr(on * kHalfword, 2); }
  std::vector<int>& chainOf(int record, int on) { return chains.at(on)[keyOf(entries.at(record), on)]; }
  std::string sortBytes(int record) {
    const std::string& entry = entries.at(record);
    short quantity = 0;
    std::memcpy(&quantity, &entry[6], 2);
    return entry.substr(4, 2) + static_cast<char>(quantity >> 8) + static_cast<char>(quantity);
  }
  void link(int record, int on) {
    std::vector<int>& chain = chainOf(record, on);
    auto place = chain.end();
    while (on == 0 && place != chain.begin() && sortBytes(place[-1]) > sortBytes(record)) --place;
    chain.insert(place, record);
  }
  int go(int record, int otherwise) {
    if (!entries.contains(record)) return otherwise;
    const std::vector<int>& chain = chainOf(record, path);
    const auto place = std::ranges::find(chain, record);
    current = record;
    backward = place == chain.begin() ? 0 : place[-1];
    forward = place + 1 == chain.end() ? 0 : place[1];
    return 0;
  }
  int serial(bool up) {
    if (up) return go(entries.upper_bound(current) == entries.end() ? 0 : entries.upper_bound(current)->first, 11);
    const auto above = current == 0 ? entries.end() : entries.lower_bound(current);
    return go(above == entries.begin() ? 0 : std::prev(above)->first, 10);
  }
  int find(int on, const std::string& key) {
    const std::vector<int>& chain = chains.at(on)[key];
    backward = chain.empty() ? 0 : chain.back();
    forward = chain.empty() ? 0 : chain.front();
    if (on == 0 ? key == "ZZ" : chain.empty()) return 17;
    path = on;
    current = 0;
    return 0;
  }
  int put(const std::string& entry) {
    if (entry.starts_with("ZZ")) return 101;
    const int record = freed.empty() ? ++highest : freed.back();
    if (!freed.empty()) freed.pop_back();
    entries[record] = entry;
    for (const int on : {0, 1}) link(record, on);
    return go(record, -1);
  }
  // It never changes RANK. QTY follows RANK, but changing it moves nothing.
  int retag(const std::string& tag) {
    if (!entries.contains(current)) return 17;
    if (keyOf(entries[current], 1) == tag) return 0;
    std::erase(chainOf(current, 1), current);
    entries[current].replace(2, 2, tag);
    link(current, 1);
    return 0;
  }
  int erase() {
    if (!entries.contains(current)) return 17;
    for (const int on : {0, 1}) std::erase(chainOf(current, on), current);
    entries.erase(current);
    freed.push_back(current);
    return 0;
  }
};

void expectSameRead(const Caller& db, PetsInMemory& pets, int found, int expected) {
  ASSERT_EQ(found, expected);
  if (found != 0) return;
  EXPECT_EQ(db.got(), pets.entries.at(pets.current));
  EXPECT_EQ(std::tuple(db.status.record, db.status.count, db.status.backward, db.status.forward),
            std::tuple(pets.current, 0, pets.backward, pets.forward));
}

void expectSameChain(const Caller& db, PetsInMemory& pets, int found, int expected, const std::string& entry) {
  ASSERT_EQ(found, expected);
  if (found != 0) return;
  const auto count = static_cast<int>(pets.chains.at(pets.path)[PetsInMemory::keyOf(entry, pets.path)].size());
  EXPECT_EQ(std::tuple(db.status.record, db.status.count, db.status.backward, db.status.forward),
            std::tuple(pets.current, count, pets.backward, pets.forward));
}

void makeRandomCall(Caller& db, PetsInMemory& pets, Dice& dice) {
  const std::string key = dice.pick(std::array{"AA", "AB", "BB", "ZZ"});
  const std::string tag = "t" + std::to_string(dice.roll(1, 6));
  const std::string entry = key + tag + "r" + std::to_string(dice.roll(1, 3)) + half(int(dice.roll(0, 2)) - 1);
  const int record = int(dice.roll(1, pets.highest + 1));
  const auto read = [&](int found, int expected) { expectSameRead(db, pets, found, expected); };
  switch (dice.roll(0, 13)) {
    case 0:
    case 1: return expectSameChain(db, pets, db.put("PETS;", entry), pets.put(entry), entry);
    case 2: return expectSameChain(db, pets, db.find("PETS;", "KEY;", key), pets.find(0, key), entry);
    case 3: return expectSameChain(db, pets, db.find("PETS;", "TAG;", tag), pets.find(1, tag), entry);
    case 4: return read(db.get("PETS;", 1), pets.go(pets.current, 17));
    case 5: return read(db.get("PETS;", 2), pets.serial(true));
    case 6: return read(db.get("PETS;", 3), pets.serial(false));
    case 7: return read(db.getRecord("PETS;", record), pets.go(record, 17));
    case 8: return read(db.get("PETS;", 5), pets.go(pets.forward, 15));
    case 9: return read(db.get("PETS;", 6), pets.go(pets.backward, 14));
    case 10: ASSERT_EQ(db.update("PETS;", tag, "TAG;"), pets.retag(tag)); return;
    case 11: ASSERT_EQ(db.get("TAGS;", 7, tag), pets.chains[1][tag].empty() ? 17 : 0); return;
    default: ASSERT_EQ(db.erase("PETS;"), pets.erase());
  }
}

using LibotModel = KennelTest;
INSTANTIATE_TEST_SUITE_P(On, LibotModel, testing::Values(Engine::Sqlite, Engine::Postgresql),
                         testing::PrintToStringParamName());

TEST_P(LibotModel, RandomCallsAgreeWithTurboImagesRules) {
  ASSERT_EQ(db.open(3), 0);
  ASSERT_EQ(db.control(5), 0);
  PetsInMemory pets;
  Dice dice(7);
  for (int step = 0; step < 1500; ++step) {
    makeRandomCall(db, pets, dice);
    ASSERT_FALSE(HasFailure()) << "at step " << step;
  }
  EXPECT_GT(pets.highest, 10);
}

}  // namespace
}  // namespace tf::test
