// Plain SQL and libot by turns, on random schemas and rules, against a model that shares no code with either.
// TURBOFERRY_MIXED_SEEDS raises the number of seeds, and TURBOFERRY_MIXED_FIRST_SEED says where they start.
#include "image/writers/random_caller.h"
#include "image/writers/random_sql.h"
#include "image/writers/writers_support.h"
#include "rootfile/schema/schema_text.h"

namespace tf::test {
namespace {

// From this length on, a chain's count is stored.
constexpr std::size_t kStoredCount = 512;

class MixedRun {
 public:
  MixedRun(Engine engine, unsigned seed, unsigned firstChain)
      : dice_(seed), shop_(dice_, seed % 2 == 0 ? 2 : 1, firstChain), target_(engine, "shop") {}

  void start() {
    for (std::size_t set = 0; set < shop_.loaded.size(); ++set) {
      for (const std::string& entry : shop_.loaded[set]) entries_.add(set, entry, ChangedBy::Libot, false, 0);
    }
    writeFile(folder_ / "CONFIG", "SHOP {\nOT_TARGET = " + target_.address() + "\nOT_DATA_BYTE_ORDER = BIG\n}\n");
    setenv("OT_CONFIG", (folder_ / "CONFIG").c_str(), 1);
    db_.base = "  SHOP;";
    ASSERT_EQ(db_.open(3), 0) << db_.explained();
    unsetenv("OT_CONFIG");
    settleAfterSql();
  }

  // The model learns some places from the tables, where it could not see a dynamic transaction's.
  void allowForManyTies() {
    calls_.avoidTransactions();
    entries_.settleManyTiesBy(
        [this](std::size_t set, std::size_t path) { return recordsByPlace(session_, shop_.schema.sets[set], path); });
  }

  // Plain SQL would wait for a dynamic transaction, so it has its turns between them.
  void mix(unsigned turns, unsigned turnsBetweenComparisons) {
    for (unsigned turn = 1; turn <= turns && isWell(); ++turn) {
      for (unsigned left = dice_.roll(1, 20); left > 0 && isWell(); --left) {
        calls_.makeCall();
        calls_.placeMasterEntries();
      }
      if (model_.isInTransaction()) calls_.transact(dice_.oneIn(2) ? ImageCall::End : ImageCall::Undo);
      for (unsigned left = dice_.roll(1, 3); left > 0 && isWell(); --left) statements_.makeChange();
      settleAfterSql();
      if (turn % turnsBetweenComparisons == 0 && isWell()) compareRowsAndCounts();
    }
  }

  // Brings the first detail's first chain to this length with one statement.
  void resizeBySql(std::size_t length) {
    if (!isWell()) return;
    provideFirstKeys();
    std::vector<RandomSql::Values> rows;
    for (std::size_t count = firstChain().size(); count < length; ++count)
      rows.push_back(statements_.valuesOf(detail_, shop_.entryOnFirstChains(detail_, dice_)));
    if (!rows.empty()) statements_.insert(detail_, rows);

    std::vector<int> surplus = firstChain();
    for (std::size_t kept = 0; kept < length; ++kept)
      surplus.erase(surplus.begin() + dice_.roll(0, unsigned(surplus.size()) - 1));
    if (dice_.oneIn(2)) {
      statements_.erase(detail_, surplus);
    } else {
      RandomSql::Values otherKey(shop_.schema.sets[detail_].fields.size());
      otherKey[searchField(0)] = &shop_.kindOf(detail_, searchField(0)).values[1];
      statements_.update(detail_, surplus, otherKey);
    }
    settleAfterSql();
    if (isWell()) compareRowsAndCounts();
  }

  // The same entry each time, so that on a sorted path they all go to one spot.
  void addAtOneSpot(unsigned count) {
    if (!isWell()) return;
    provideFirstKeys();
    const std::string entry = shop_.entryOnFirstChains(detail_, dice_);
    calls_.chooseSet(detail_);
    for (; count > 0 && isWell(); --count) {
      if (dice_.oneIn(2)) {
        calls_.put(entry);
      } else {
        statements_.insert(detail_, {statements_.valuesOf(detail_, entry)});
      }
      settleAfterSql();
      calls_.find(0, firstKey());
    }
  }

  void deleteFromEnds(unsigned count) {
    calls_.chooseSet(detail_);
    for (; count > 0 && isWell(); --count) {
      calls_.find(0, firstKey());
      calls_.get(int(dice_.roll(5, 6)));
      calls_.erase();
    }
  }

  // SQL's row goes after its equals, so libot's like it have no ties to pass.
  void changeInTransaction(ImageCall ending) {
    if (!isWell()) return;
    provideFirstKeys();
    const std::string entry = shop_.entryOnFirstChains(detail_, dice_);
    statements_.insert(detail_, {statements_.valuesOf(detail_, entry)});
    settleAfterSql();
    calls_.chooseSet(detail_);
    calls_.transact(ImageCall::Begin);
    for (int count = 0; count < 12 && isWell(); ++count) calls_.put(entry);
    deleteFromEnds(3);
    calls_.transact(ending);
    if (isWell()) compareRowsAndCounts();
  }

  void finish() {
    if (isWell()) readEverything();
    if (isWell()) statements_.replaceLackingCharacters();
    // After a call has failed, this tells whether the rows are at fault or their reading.
    if (!model_.isInTransaction()) expectTablesToHold(session_, shop_, entries_);
    ASSERT_TRUE(isWell()) << formatSchemaText(shop_.schema) << shop_.rules << statements_.history();
    ASSERT_EQ(db_.close(), 0);
    EXPECT_TRUE(isSound(target_));
  }

 private:
  static bool isWell() { return !testing::Test::HasFailure(); }

  const TestDatabase& migrated() {
    writeFile(folder_ / "rules.toml", shop_.rules);
    EXPECT_TRUE(exits(runProgram({"otmigrate", writeDatabase(folder_.path(), shop_.schema, shop_.loaded),
                                  target_.address(), "--rules", folder_ / "rules.toml"}),
                      0));
    return target_;
  }

  [[nodiscard]] std::size_t searchField(std::size_t path) const {
    return indexOf(shop_.schema.sets[detail_].paths[path].searchField);
  }
  [[nodiscard]] std::string firstKey() const { return shop_.kindOf(detail_, searchField(0)).values[0].bytes; }
  [[nodiscard]] const std::vector<int>& firstChain() const { return entries_.chain(detail_, 0, firstKey()); }

  // Each manual master gets its first two keys.
  void provideFirstKeys() {
    for (std::size_t set = 0; set < detail_; ++set) {
      for (std::size_t key = 0; key < 2 && shop_.schema.sets[set].kind == SetKind::Manual; ++key) {
        RandomSql::Values values{&shop_.kindOf(set, 0).values[key]};
        values.resize(shop_.schema.sets[set].fields.size());
        if (entries_.recordOfKey(set, values[0]->bytes) == 0) statements_.insert(set, {values});
      }
    }
    settleAfterSql();
  }

  // On PostgreSQL, an open that takes no lock may go on for a moment with what it had read ahead.
  void settleAfterSql() {
    if (!isWell()) return;
    if (target_.engine() == Engine::Postgresql) {
      ASSERT_EQ(db_.lock(1), 0);
      ASSERT_EQ(db_.unlock(), 0);
    }
    calls_.placeMasterEntries();
  }

  void forEachChain(const std::function<void()>& afterFinding) {
    for (std::size_t set = detail_; set < shop_.schema.sets.size(); ++set) {
      calls_.chooseSet(set);
      const std::vector<Path>& paths = shop_.schema.sets[set].paths;
      for (std::size_t path = 0; path < paths.size(); ++path) {
        for (const ItemValue& key : shop_.kindOf(set, indexOf(paths[path].searchField)).values) {
          calls_.find(path, key.bytes);
          afterFinding();
        }
      }
    }
  }

  void compareRowsAndCounts() {
    expectTablesToHold(session_, shop_, entries_);
    if (isWell()) forEachChain([] {});
  }

  void readToTheEnd(int mode) {
    while (isWell() && calls_.get(mode) == 0) {
    }
  }

  void readEverything() {
    forEachChain([&] { readToTheEnd(int(dice_.roll(5, 6))); });
    for (std::size_t set = 0; set < shop_.schema.sets.size(); ++set) {
      calls_.chooseSet(set);
      calls_.close(3);
      readToTheEnd(int(dice_.roll(2, 3)));
    }
  }

  Dice dice_;
  RandomShop shop_;
  std::size_t detail_ = shop_.firstDetail;
  TempFolder folder_;
  TestDatabase target_;
  ImageModel model_{shop_.schema};
  ModelEntries& entries_ = model_.entries();
  SqlSession session_{migrated(), "shop"};
  Caller db_;
  RandomCaller calls_{db_, model_, dice_, [this](const Item& item, Dice& dice) {
                        return shop_.kindOf(item).pick(dice, {ValueUse::Plain, ValueUse::Empty, ValueUse::Odd}).bytes;
                      }};
  RandomSql statements_{session_, shop_, entries_, dice_};
};

void forEachSeed(unsigned usualCount, const std::function<void(unsigned seed)>& work) {
  const unsigned first = numberFromEnvironment("TURBOFERRY_MIXED_FIRST_SEED", 1);
  const unsigned count = numberFromEnvironment("TURBOFERRY_MIXED_SEEDS", usualCount);
  for (unsigned seed = first; seed < first + count && !testing::Test::HasFailure(); ++seed) {
    SCOPED_TRACE(fmt::format("seed {}", seed));
    work(seed);
  }
}

using MixedWriters = testing::TestWithParam<Engine>;
INSTANTIATE_TEST_SUITE_P(On, MixedWriters, testing::Values(Engine::Sqlite, Engine::Postgresql),
                         testing::PrintToStringParamName());

TEST_P(MixedWriters, AgreeWithTheModelOnRandomSchemasAndRules) {
  forEachSeed(GetParam() == Engine::Sqlite ? 20 : 10, [](unsigned seed) {
    MixedRun run(GetParam(), seed, 0);
    run.start();
    run.mix(30, 5);
    run.finish();
  });
}

TEST_P(MixedWriters, AgreeWithTheModelAsChainsGrowLongAndShrink) {
  forEachSeed(3, [](unsigned seed) {
    MixedRun run(GetParam(), seed + 1000, seed % 3 == 0 ? kStoredCount + 20 : 0);
    run.start();
    run.allowForManyTies();
    run.mix(3, 3);
    run.resizeBySql(kStoredCount - 10);
    run.changeInTransaction(ImageCall::Undo);
    run.addAtOneSpot(70);
    run.changeInTransaction(ImageCall::End);
    run.mix(8, 8);
    run.resizeBySql(kStoredCount + 5);
    run.deleteFromEnds(12);
    run.mix(4, 4);
    run.resizeBySql(kStoredCount + 200);
    run.mix(4, 4);
    run.changeInTransaction(ImageCall::Undo);
    run.resizeBySql(3);
    run.deleteFromEnds(3);
    run.addAtOneSpot(4);
    run.finish();
  });
}

}  // namespace
}  // namespace tf::test
