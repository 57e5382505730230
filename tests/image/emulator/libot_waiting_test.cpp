// The exported calls from several threads and processes at once.
#include <future>
#include <thread>

#include "image/emulator/libot_caller.h"
#include "image/emulator/lock_support.h"
#include "image/emulator/written_base.h"

namespace tf::test {
namespace {

KENNEL_ON(LibotWaiting, Engine::Sqlite, Engine::Postgresql);

// On PostgreSQL, only a base of the first format has one writer at a time.
class LibotTurns : public KennelTest {
 protected:
  void SetUp() override {
    KennelTest::SetUp();
    ASSERT_TRUE(exits(migrate(folder / "KENNEL", {"--replace", "--catalog-format", format}), 0));
  }
  const std::string format = GetParam() == Engine::Postgresql ? "1" : "2";
};
INSTANTIATE_TEST_SUITE_P(On, LibotTurns, testing::Values(Engine::Sqlite, Engine::Postgresql),
                         testing::PrintToStringParamName());

std::string petOf(const std::string& key, int quantity = 0) { return key + "t1r1" + half(quantity); }
std::string ownerLock(const std::string& key) { return half(1) + described("OWNERS", "KEY", "= " + key); }

// Makes calls in another process, and says what each returned: "0 0 17".
void sayConditions(const Peer& self, std::initializer_list<int> conditions) {
  std::string line;
  for (const int condition : conditions) line += fmt::format("{}{}", line.empty() ? "" : " ", condition);
  self.say(line);
}

TEST_P(LibotTurns, ALockThatWaitsForAProcessWhichWaitsToWriteGets26) {
  configure("OT_MULTIPLE_LOCKS = ON\n");
  ASSERT_EQ(db.open(1), 0);
  EXPECT_EQ(db.lock(3, "PETS;"), 0);
  EXPECT_EQ(db.transact(DBXBEGIN), 0);
  EXPECT_EQ(db.put("PETS;", petOf("AA")), 0);
  const Peer writer([&](Peer& self) {
    sayConditions(self, {other.open(1), other.lock(3, "OWNERS;"), other.transact(DBXBEGIN)});
    sayConditions(self, {other.put("OWNERS;", "CCcc"), other.transact(DBXEND), other.unlock()});
  });
  ASSERT_EQ(writer.hear(), "0 0 0");
  EXPECT_EQ(db.lock(3, "OWNERS;"), 26);
  EXPECT_EQ(db.transact(DBXEND), 0);
  EXPECT_EQ(writer.hear(), "0 0 0");
  EXPECT_EQ(db.lock(3, "OWNERS;"), 0);
  EXPECT_EQ(db.get("OWNERS;", 7, "CC"), 0);
}

// The new pet goes first on a sorted chain, so the transaction changes the place in a row that it has not locked.
TEST_P(LibotTurns, SoDoesOneThatWaitsForAnUpdateOfARowWhichItsTransactionMoved) {
  configure("OT_MULTIPLE_LOCKS = ON\n");
  const auto tagLock = [](const std::string& tag) { return half(1) + described("PETS", "TAG", "= " + tag); };
  ASSERT_EQ(db.open(1), 0);
  EXPECT_TRUE(db.lock(1) == 0 && db.put("PETS;", "AAt2r2" + half(0)) == 0 && db.unlock() == 0);
  EXPECT_EQ(db.lock(5, tagLock("t1")), 0);
  EXPECT_EQ(db.transact(DBXBEGIN), 0);
  EXPECT_EQ(db.put("PETS;", petOf("AA")), 0);
  const Peer writer([&](Peer& self) {
    sayConditions(self, {other.open(1), other.lock(5, tagLock("t2")), other.getRecord("PETS;", 1)});
    sayConditions(self, {other.update("PETS;", half(9), "QTY;")});
  });
  ASSERT_EQ(writer.hear(), "0 0 0");
  EXPECT_EQ(db.lock(5, tagLock("t2")), 26);
  EXPECT_EQ(db.transact(DBXUNDO), 0);
  EXPECT_EQ(writer.hear(), "0");
  EXPECT_EQ(target.text("SELECT TAG, QTY FROM PETS"), "t2|9");
}

TEST_P(LibotTurns, AWriterThatHoldsNothingWantedIsNoDeadlock) {
  configure("OT_MULTIPLE_LOCKS = ON\nOT_LOCKWAIT_CYCLE = 1\n");
  ASSERT_EQ(db.open(1), 0);
  EXPECT_EQ(db.lock(3, "PETS;"), 0);
  EXPECT_EQ(db.transact(DBXBEGIN), 0);
  EXPECT_EQ(db.put("PETS;", petOf("AA")), 0);
  const Peer holder([&](Peer& self) {
    sayConditions(self, {other.open(1), other.lock(5, ownerLock("AA"))});
    self.hear();
  });
  const Peer writer([&](Peer& self) {
    sayConditions(self, {other.open(1), other.lock(3, "ODDS;")});
    sayConditions(self, {other.put("ODDS;", half(1), "ID;")});
  });
  ASSERT_EQ(holder.hear() + " " + writer.hear(), "0 0 0 0");
  // So the wait lasts until OT_LOCKWAIT_CYCLE ends it.
  EXPECT_EQ(db.lock(5, ownerLock("AA")), 25);
  EXPECT_TRUE(contains(db.explained(), {"OT_LOCKWAIT_CYCLE"}));
  EXPECT_EQ(db.transact(DBXEND), 0);
  EXPECT_EQ(writer.hear(), "0");
}

TEST_P(LibotTurns, OfTwoWritersThatEachKeepTheOthersBaseOneGets26) {
  TestDatabase second(GetParam(), "kennel");
  ASSERT_TRUE(exits(runProgram({"otmigrate", folder / "KENNEL", second.address(), "--catalog-format", format}), 0));
  configure("OT_MULTIPLE_LOCKS = ON\n}\nOT_TI_DBNAME = KENNEL\nCOPY {\nOT_MULTIPLE_LOCKS = ON\nOT_TARGET = " +
            second.address() + "\n");
  other.base = "  COPY;";
  const auto crossing = [&](Caller& kept, Caller& wanted, const std::string& key) {
    return [&kept, &wanted, key](Peer& self) {
      const std::string lock = half(1) + described("PETS", "KEY", "= " + key);
      sayConditions(self, {kept.open(1), wanted.open(1), kept.lock(5, lock), wanted.lock(5, lock),
                           kept.transact(DBXBEGIN), kept.put("PETS;", petOf(key))});
      self.hear();
      sayConditions(self, {wanted.put("PETS;", petOf(key)), kept.transact(DBXUNDO)});
    };
  };
  const Peer left(crossing(db, other, "AA"));
  ASSERT_EQ(left.hear(), "0 0 0 0 0 0");
  const Peer right(crossing(other, db, "BB"));
  ASSERT_EQ(right.hear(), "0 0 0 0 0 0");
  left.say("go");
  right.say("go");
  EXPECT_TRUE(contains("26 0, 0 0; 0 0, 26 0; 26 0, 26 0;", {left.hear() + ", " + right.hear() + ";"}));
}

TEST_P(LibotTurns, AThreadThatWaitsToWriteLetsAnotherEndItsTransaction) {
  ASSERT_EQ(db.open(1), 0);
  ASSERT_EQ(other.open(1), 0);
  configure("OT_MULTIPLE_LOCKS = ON\n");
  Caller asker;
  ASSERT_EQ(asker.open(5), 0);
  EXPECT_EQ(db.lock(3, "PETS;"), 0);
  EXPECT_EQ(db.transact(DBXBEGIN), 0);
  EXPECT_EQ(db.put("PETS;", petOf("AA")), 0);
  std::promise<int> locked;
  auto added = std::async(std::launch::async, [&] {
    locked.set_value(other.lock(3, "OWNERS;"));
    return other.put("OWNERS;", "CCcc");
  });
  EXPECT_EQ(locked.get_future().get(), 0);
  // This returns only once the other thread is waiting.
  EXPECT_EQ(asker.lock(3, "OWNERS;"), 26);
  EXPECT_EQ(db.transact(DBXEND), 0);
  EXPECT_EQ(added.get(), 0);
}

// The first pet with a tag makes the automatic master's entry, for which the second must wait.
KENNEL_ON(LibotRowWaits, Engine::Postgresql);

std::string petLock(const std::string& key) { return half(1) + described("PETS", "KEY", "= " + key); }

TEST_P(LibotRowWaits, AChangeThatWaitsForItsOwnThreadsTransactionGets26) {
  configure("OT_MULTIPLE_LOCKS = ON\n");
  ASSERT_TRUE(db.open(1) == 0 && other.open(1) == 0);
  ASSERT_TRUE(db.lock(5, petLock("AA")) == 0 && other.lock(5, petLock("BB")) == 0);
  ASSERT_TRUE(db.transact(DBXBEGIN) == 0 && db.put("PETS;", petOf("AA")) == 0);
  EXPECT_EQ(other.put("PETS;", petOf("BB")), 26);
  ASSERT_TRUE(other.transact(DBXBEGIN) == 0 && other.put("PETS;", "BBt2r1" + half(1)) == 0);
  EXPECT_EQ(other.put("PETS;", petOf("BB")), 26);
  EXPECT_EQ(db.transact(DBXEND), 0);
  EXPECT_EQ(other.put("PETS;", petOf("BB", 2)), 0);
  EXPECT_EQ(other.transact(DBXEND), 0);
  EXPECT_EQ(target.text("SELECT TAG, QTY FROM PETS ORDER BY QTY"), "t1|0 t2|1 t1|2");
}

TEST_P(LibotRowWaits, ALockThatWaitsForAThreadWhichWaitsForItsRowGets26) {
  configure("OT_MULTIPLE_LOCKS = ON\n");
  ASSERT_TRUE(db.open(1) == 0 && other.open(1) == 0);
  ASSERT_TRUE(db.lock(5, petLock("AA")) == 0 && db.transact(DBXBEGIN) == 0 && db.put("PETS;", petOf("AA")) == 0);
  std::promise<int> locked;
  auto added = std::async(std::launch::async, [&] {
    locked.set_value(other.lock(5, petLock("BB")));
    return other.put("PETS;", petOf("BB"));
  });
  EXPECT_EQ(locked.get_future().get(), 0);
  EXPECT_EQ(db.lock(5, petLock("BB")), 26);
  EXPECT_EQ(db.transact(DBXEND), 0);
  EXPECT_EQ(added.get(), 0);
}

TEST_P(LibotWaiting, ThreadsWithOpensOfTheirOwnLoseNoUpdate) {
  ASSERT_EQ(db.open(1), 0);
  EXPECT_TRUE(db.lock(1) == 0 && db.put("PETS;", petOf("AA")) == 0 && db.unlock() == 0);
  const auto addTen = [] {
    Caller own;
    ASSERT_EQ(own.open(1), 0);
    for (int round = 0; round < 10; ++round) {
      short quantity = 0;
      const int record = 1;
      ASSERT_TRUE(own.lock(3, "PETS;") == 0 && own.call(DBGET, "PETS;", 4, "QTY;", &quantity, &record) == 0);
      ASSERT_TRUE(own.update("PETS;", half(quantity + 1), "*;") == 0 && own.unlock() == 0);
    }
  };
  std::array<std::thread, 4> threads;
  for (std::thread& thread : threads) thread = std::thread(addTen);
  for (std::thread& thread : threads) thread.join();
  EXPECT_EQ(target.text("SELECT QTY FROM PETS"), "40");
}

TEST_P(LibotWaiting, AChildHasNoneOfItsParentsOpensAndKeepsItsChangesWhenTheParentCloses) {
  ASSERT_EQ(db.open(1), 0);
  EXPECT_TRUE(db.lock(1) == 0 && db.put("OWNERS;", "CCcc") == 0);
  const Peer child([&](Peer& self) {
    sayConditions(self, {db.unlock(), db.close(), other.open(1), other.lock(2), other.get("OWNERS;", 7, "CC")});
    self.hear();
    sayConditions(self, {other.lock(1), other.put("OWNERS;", "EEee"), other.close()});
  });
  EXPECT_EQ(child.hear(), "-11 -11 0 20 0");
  EXPECT_EQ(db.put("OWNERS;", "DDdd"), 0);
  EXPECT_EQ(db.close(), 0);
  child.say("go");
  EXPECT_EQ(child.hear(), "0 0 0");
  EXPECT_EQ(target.text("SELECT NOTE FROM OWNERS ORDER BY 1"), "aa ab bb cc dd ee");
  EXPECT_TRUE(passesIntegrity(target));
}

}  // namespace
}  // namespace tf::test
