// OT_IGNORE_CHAINSTATUS and DBCONTROL 90: the status has no chain, and reads still follow the chains.
#include "image/emulator/libot_caller.h"

namespace tf::test {
namespace {

KENNEL_ON(IgnoredChainStatus, Engine::Sqlite, Engine::Postgresql);

// Odd records are on the chain of AA, and even ones on that of BB, in record order.
void addPetsInTurn(const TestDatabase& target, int count) {
  std::string sql;
  for (int pet = 1; pet <= count; ++pet) {
    sql += fmt::format("{}('{}', 'tt', 'r1', {})", pet == 1 ? "INSERT INTO PETS (KEY, TAG, RANK, QTY) VALUES " : ", ",
                       pet % 2 == 1 ? "AA" : "BB", pet);
  }
  target.query(sql);
}

// Halfwords 1 and 3 to 10.
std::string statusOf(const Caller& db) {
  const ot_status& status = db.status;
  return fmt::format("{} {} {} {} {}", status.condition, status.record, status.count, status.backward, status.forward);
}

TEST_P(IgnoredChainStatus, IsSetForAllDetailsOrForOneAndLeavesMastersAlone) {
  addPetsInTurn(target, 6);
  const std::string on = "OT_IGNORE_CHAINSTATUS = ON\n";
  for (const auto& [lines, ignores] : {std::pair{on, true},
                                       {"OT_DETAILSETNAME = @ [\n" + on + "]\n", true},
                                       {"OT_DETAILSETNAME = pets [\n" + on + "]\n", true},
                                       {on + "OT_DETAILSETNAME = PETS [\nOT_IGNORE_CHAINSTATUS = OFF\n]\n", false}}) {
    configure(lines);
    ASSERT_EQ(db.open(5), 0);
    db.find("PETS;", "KEY;", "BB");
    EXPECT_EQ(statusOf(db), ignores ? "0 0 0 0 0" : "0 0 3 6 2") << lines;
    db.get("PETS;", 6);
    EXPECT_EQ(statusOf(db), ignores ? "0 6 0 0 0" : "0 6 0 4 0") << lines;
    db.get("OWNERS;", 7, "BB");
    EXPECT_EQ(db.status.count, 1);
    ASSERT_EQ(db.close(), 0);
  }
}

TEST_P(IgnoredChainStatus, AChainedReadGoesOnFromASerialOneInEitherDirection) {
  addPetsInTurn(target, 6);
  ASSERT_EQ(db.open(5), 0);
  ASSERT_EQ(db.control(90, "PETS;"), 0);
  std::string records;
  for (const int mode : {2, 5, 2, 6, 2, 5}) {
    db.get("PETS;", mode);
    records += statusOf(db) + ", ";
  }
  EXPECT_EQ(records, "0 1 0 0 0, 0 3 0 0 0, 0 4 0 0 0, 0 2 0 0 0, 0 3 0 0 0, 0 5 0 0 0, ");
  ASSERT_EQ(db.get("PETS;", 2), 0);
  EXPECT_EQ(db.get("PETS;", 5), 15);
  ASSERT_EQ(db.get("PETS;", 3), 0);
  EXPECT_EQ(db.find("PETS;", "KEY;", "ZZ"), 17);
  EXPECT_EQ(db.get("PETS;", 6), 14);
  ASSERT_EQ(db.control(91, "PETS;"), 0);
  db.get("PETS;", 3);
  EXPECT_EQ(statusOf(db), "0 4 0 2 6");
}

TEST_P(IgnoredChainStatus, AChainedReadGoesOnFromAnEntryThatWasAddedOrDeleted) {
  addPetsInTurn(target, 104);
  ASSERT_EQ(db.open(3), 0);
  ASSERT_EQ(db.control(90, "@;"), 0);
  for (const int record : {3, 100}) {
    while (db.get("PETS;", 2) == 0 && db.status.record < record) {
    }
    ASSERT_EQ(db.erase("PETS;"), 0);
    db.get("PETS;", 5);
    EXPECT_EQ(statusOf(db), fmt::format("0 {} 0 0 0", record + 2));
  }
  ASSERT_EQ(db.put("PETS;", "AAttr2" + half(0)), 0);
  EXPECT_EQ(std::tuple(db.status.count, db.status.backward), std::tuple(0, 0));
  db.get("PETS;", 6);
  EXPECT_EQ(statusOf(db), "0 103 0 0 0");
}

}  // namespace
}  // namespace tf::test
