// What a program reads where plain SQL has stored something that the item cannot hold as it is.
#include "image/emulator/libot_caller.h"

namespace tf::test {
namespace {

// The base has the masters CLIENTS (NAME, OWED) and TOWNS (TOWN), and the detail VISITS (NAME, TOWN, FEE).
class LibotSqlValues : public EngineTest {
 protected:
  static constexpr int kFeeItem = 4;

  void SetUp() override {
    ModelBuilder builder("KENNEL");
    builder.item("NAME", "X6").item("OWED", "I1").item("TOWN", "X4").item("FEE", "Z2");
    builder.set("CLIENTS", SetKind::Manual, {"NAME", "OWED"}).set("TOWNS", SetKind::Automatic, {"TOWN"});
    builder.set("VISITS", SetKind::Detail, {"NAME>CLIENTS", "TOWN>TOWNS", "FEE"});
    const std::string none(2, '\0');
    const FilePath root = writeDatabase(
        folder.path(), builder.build(),
        {{"Oakes " + none, "Price " + none}, {}, {"Oakes York01", "Oakes York02", "Oakes Bath03", "Price Bath04"}});
    ASSERT_TRUE(exits(migrate(root), 0));
    target.useSchema("kennel");
    setenv("OT_TARGET", target.address().c_str(), 1);
  }
  void TearDown() override { unsetenv("OT_TARGET"); }

  void addClient(const std::string& name) const {
    target.query(
        fmt::format("INSERT INTO CLIENTS (NAME, OWED) VALUES ('{0}', 0); "
                    "INSERT INTO VISITS (NAME, TOWN, FEE) VALUES ('{0}', 'Hull', 5)",
                    name));
  }

  std::string namesFound(const std::string& relation, const std::string& key) {
    std::string names;
    EXPECT_EQ(db.find("CLIENTS;", "NAME;", relation + half(0) + half(static_cast<int>(key.size())) + half(0) + key, 4),
              0);
    while (db.get("CLIENTS;", 5, "", "NAME;") == 0) names += db.got();
    return names;
  }

  Caller db;
};
INSTANTIATE_TEST_SUITE_P(On, LibotSqlValues, testing::Values(Engine::Sqlite, Engine::Postgresql),
                         testing::PrintToStringParamName());

TEST_P(LibotSqlValues, ANumberOutOfRangeFailsOnlyAListThatNamesItAndGivesItsRowAndColumn) {
  target.query("UPDATE VISITS SET FEE = 100 WHERE IMAXSOFT13_SEQ_NO = 2");
  ASSERT_EQ(db.open(5), 0);
  ASSERT_EQ(db.getRecord("VISITS;", 2), -9003);
  EXPECT_EQ(std::tuple(db.status.length, db.status.record), std::tuple(kFeeItem, 2));
  EXPECT_TRUE(contains(db.explained(), {"DBGET, MODE 4", "VISITS, row with IMAXSOFT13_SEQ_NO 2", "FEE", "range"}));
  EXPECT_EQ(db.get("VISITS;", 1, "", "TOWN,NAME;"), 0);
  EXPECT_EQ(db.got(), "YorkOakes ");
}

TEST_P(LibotSqlValues, EveryKindOfWalkGoesOnPastAnEntryThatCannotBeShown) {
  target.query("UPDATE VISITS SET FEE = 100 WHERE IMAXSOFT13_SEQ_NO IN (2, 3)");
  ASSERT_EQ(db.open(3), 0);
  ASSERT_EQ(db.transact(DBXBEGIN), 0);
  const auto walk = [&](int mode) {
    std::string steps;
    for (int step = 0; step < 9 && db.get("VISITS;", mode) <= 0; ++step)
      steps += fmt::format("{}{} ", db.status.record, db.status.condition == 0 ? "" : "!");
    return steps;
  };
  EXPECT_EQ(walk(2), "1 2! 3! 4 ");
  EXPECT_EQ(walk(3), "3! 2! 1 ");
  ASSERT_EQ(db.find("VISITS;", "NAME;", "Oakes "), 0);
  EXPECT_EQ(walk(6), "3! 2! 1 ");
  ASSERT_EQ(db.find("VISITS;", "NAME;", "@", 21), 0);
  EXPECT_EQ(walk(5), "1 2! 3! 4 ");
  EXPECT_EQ(db.transact(DBXEND), 0);
}

TEST_P(LibotSqlValues, AnUpdateMendsTheItemAndOtherwiseLeavesItsValue) {
  target.query("UPDATE VISITS SET FEE = 100 WHERE IMAXSOFT13_SEQ_NO = 2");
  ASSERT_EQ(db.open(3), 0);
  ASSERT_EQ(db.control(5), 0);
  ASSERT_EQ(db.getRecord("VISITS;", 2), -9003);
  EXPECT_EQ(db.update("VISITS;", "Hull", "TOWN;"), 0);
  EXPECT_EQ(target.text("SELECT TOWN, FEE FROM VISITS WHERE IMAXSOFT13_SEQ_NO = 2"), "Hull|100");
  EXPECT_EQ(db.update("VISITS;", "00", "FEE;"), 0);
  EXPECT_EQ(target.text("SELECT TOWN, FEE FROM VISITS WHERE IMAXSOFT13_SEQ_NO = 2"), "Hull|0");
}

TEST_P(LibotSqlValues, AKeyWithACurlyApostropheIsFoundByAStraightOne) {
  addClient("O’Neil");
  for (const bool byChain : {true, false}) {
    ASSERT_EQ(db.open(5), 0);
    ASSERT_EQ(byChain ? db.find("VISITS;", "NAME;", "O'Neil") : db.get("CLIENTS;", 7, "O'Neil"), 0);
    EXPECT_EQ(db.status.count, 1);
    EXPECT_EQ(byChain ? db.get("VISITS;", 5, "", "NAME;") : db.get("CLIENTS;", 1, "", "NAME;"), 0);
    EXPECT_EQ(db.got(), "O'Neil");
    EXPECT_EQ(db.get("CLIENTS;", 7, "O'Neal"), 17);
    EXPECT_EQ(db.find("VISITS;", "NAME;", "O'Neal"), 17);
    ASSERT_EQ(db.close(), 0);
  }
}

TEST_P(LibotSqlValues, AnyOtherNearKeyIsFoundOnceItHasBeenRead) {
  addClient("Dvořak");
  ASSERT_EQ(db.open(5), 0);
  ASSERT_EQ(db.getRecord("VISITS;", 5), 0);
  EXPECT_EQ(db.got().substr(0, 10), "DvorakHull");
  EXPECT_EQ(db.get("CLIENTS;", 7, "Dvorak"), 0);
  EXPECT_EQ(db.find("VISITS;", "NAME;", "Dvorak"), 0);
  EXPECT_EQ(db.status.forward, 5);
  target.query("DELETE FROM VISITS WHERE TOWN = 'Hull'; DELETE FROM CLIENTS WHERE NAME LIKE 'D%'");
  EXPECT_EQ(db.get("CLIENTS;", 7, "Dvorak"), 17);
}

TEST_P(LibotSqlValues, ABtreeSearchGoesByWhatKeysReadAs) {
  addClient("O’Neil");
  addClient("Čapek");
  ASSERT_EQ(db.open(5), 0);
  EXPECT_EQ(namesFound("PK", "O'"), "O'Neil");
  EXPECT_EQ(namesFound("<=", "Oakes "), "Capek O'NeilOakes ");
  EXPECT_EQ(namesFound(">=", "D "), "O'NeilOakes Price ");
}

TEST_P(LibotSqlValues, TheKeyWithTheVeryBytesWinsOverANearOne) {
  addClient("O’Neil");
  addClient("O''Neil");
  ASSERT_EQ(db.open(5), 0);
  ASSERT_EQ(db.getRecord("VISITS;", 5), 0);
  EXPECT_EQ(db.find("VISITS;", "NAME;", "O'Neil"), 0);
  EXPECT_EQ(db.status.forward, 6);
  EXPECT_EQ(namesFound("PK", "O'"), "O'Neil");
}

}  // namespace
}  // namespace tf::test
