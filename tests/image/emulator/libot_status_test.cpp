// The conditions of the exported calls. The numbers are HP's, or those of docs/libot-differences.md.
#include "image/emulator/libot_caller.h"

namespace tf::test {
namespace {

KENNEL_ON(LibotStatus, Engine::Sqlite, Engine::Postgresql);

TEST_P(LibotStatus, OpensAreCheckedAndCounted) {
  EXPECT_EQ(db.get("PETS;", 2), -11);
  EXPECT_EQ(db.open(9), -31);
  EXPECT_EQ(db.open(5, "wrong;"), -21);
  EXPECT_EQ(db.open(3), 0);
  EXPECT_EQ(db.status.length, 64);
  EXPECT_EQ(other.open(5), -1);
  EXPECT_EQ(db.close(), 0);
  EXPECT_EQ(db.unlock(), -11);
  EXPECT_EQ(db.open(4), 0);
  EXPECT_EQ(other.open(4), -32);
  configure("OT_CIUPDATE = SOMETIMES\n");
  EXPECT_EQ(other.open(6), -9001);
}

KENNEL_ON(LibotLimits, Engine::Sqlite);

TEST_P(LibotLimits, AProcessOpens63OfOneBaseAnd127InAll) {
  ASSERT_TRUE(exits(migrate(folder / "KENNEL", {"--name", "KENNEL.G.A", "--replace"}), 0));
  unsetenv("OT_CONFIG");
  setenv("OT_TARGET", target.address().c_str(), 1);
  std::array<Caller, 127> callers;
  for (std::size_t i = 0; i < callers.size(); ++i) {
    callers.at(i).base = std::array{"  KENNEL;", "  KENNEL.G;", "  KENNEL.G.A;"}.at(i / 63);
    EXPECT_EQ(callers.at(i).open(5), 0);
  }
  other.base = "  KENNEL.G.A;";
  EXPECT_EQ(other.open(5), -198);
  EXPECT_EQ(db.open(5), 61);
  unsetenv("OT_TARGET");
}

TEST_P(LibotLimits, LocksFillTheirRoomAndRecordNumbersRunOut) {
  configure("OT_MULTIPLE_LOCKS = ON\n");
  EXPECT_EQ(db.open(1), 0);
  int wide = 0;
  const auto tenMore = [&] {
    std::string list = half(10);
    for (int i = 0; i < 10; ++i) list += described("ODDS", "LONG", fmt::format("= {:253}.", ++wide));
    return list;
  };
  // An entry lock takes 14 bytes and its value, of 65,536.
  for (int call = 0; call < 65536 / (14 + 254) / 10; ++call) ASSERT_EQ(db.lock(5, tenMore()), 0);
  EXPECT_EQ(db.lock(5, tenMore()), 62);
  const int granted = wide - 10 + db.status.length;
  EXPECT_EQ(db.unlock(), 0);
  EXPECT_EQ(db.status.length, granted);

  target.query("UPDATE OWNERS SET IMAXSOFT13_SEQ_NO = 2147483647 WHERE NOTE = 'bb'");
  EXPECT_EQ(db.lock(1), 0);
  EXPECT_EQ(db.put("OWNERS;", "CCcc"), 16);
}

TEST_P(LibotStatus, ReadsReportEndsAndBadParameters) {
  EXPECT_EQ(db.open(3), 0);
  EXPECT_EQ(db.get("PETS;", 3), 10);
  EXPECT_EQ(db.get("PETS;", 2), 11);
  EXPECT_EQ(db.getRecord("PETS;", 0), 12);
  EXPECT_EQ(db.getRecord("PETS;", kPetCapacity + 1), 13);
  EXPECT_EQ(db.get("PETS;", 6), 14);
  EXPECT_EQ(db.get("PETS;", 7, "AA"), -31);
  EXPECT_EQ(db.get("CATS;", 2), -21);
  EXPECT_EQ(db.get("PETS;", 2, "", half(9)), -51);
  EXPECT_EQ(db.get("PETS;", 2, "", "KEY,KEY;"), -52);
  EXPECT_EQ(db.get("OWNERS;", 7, "AB", half(2) + half(2) + half(1)), 0);
  EXPECT_EQ(db.got(), "abAB");
  EXPECT_EQ(db.get("OWNERS;", 8, "BB", "*;"), 0);
  EXPECT_EQ(db.got(), "bbBB");
  EXPECT_EQ(db.get("OWNERS;", 1, "", "0;"), 0);
  EXPECT_EQ(db.got(), "");
  EXPECT_EQ(db.call(DBGET, "OWNERS;", 1, "@;", nullptr, nullptr), 49);
  EXPECT_EQ(db.call(DBGET, nullptr, 1, nullptr, nullptr, nullptr), -21);
  EXPECT_EQ(DBGET(nullptr, nullptr, nullptr, nullptr, nullptr, nullptr, nullptr), 0);
}

TEST_P(LibotStatus, ChangesKeepTheSchemasRules) {
  configure("OT_CIUPDATE = DISALLOWED\n");
  EXPECT_EQ(db.open(3), 0);
  EXPECT_EQ(db.put("OWNERS;", "AAxx"), 43);
  EXPECT_EQ(db.put("TAGS;", "t1"), -24);
  EXPECT_EQ(db.put("PETS;", "ZZt1r1" + half(0)), 101);
  EXPECT_EQ(db.put("PETS;", "AAt1", "KEY,TAG;"), -53);
  EXPECT_EQ(db.put("PETS;", "AAt1r1", "KEY,TAG,RANK;"), 0);
  EXPECT_EQ(db.update("PETS;", "r2", "RANK;"), 41);
  EXPECT_EQ(db.control(5), -82);
  EXPECT_EQ(db.control(13), -420);
  EXPECT_EQ(db.get("OWNERS;", 7, "AA"), 0);
  EXPECT_EQ(db.erase("OWNERS;"), 44);
}

TEST_P(LibotStatus, AClassGetsOnlyItsRights) {
  EXPECT_EQ(db.open(1, "READ;"), 0);
  EXPECT_EQ(db.status.length, 5);
  EXPECT_EQ(db.get("ODDS;", 2), -21);
  EXPECT_EQ(db.get("PETS;", 2, "", "QTY;"), -52);
  EXPECT_EQ(db.put("OWNERS;", "CCcc"), -23);
  EXPECT_EQ(db.get("OWNERS;", 7, "AA"), 0);
  EXPECT_EQ(db.update("OWNERS;", "AAaa"), -12);
  EXPECT_EQ(db.lock(1), 0);
  EXPECT_EQ(db.update("OWNERS;", "AAaa"), 0);
  EXPECT_EQ(db.update("OWNERS;", "AAxx"), 42);
  EXPECT_EQ(other.open(5), 0);
  EXPECT_EQ(other.put("OWNERS;", "CCcc"), -14);
}

TEST_P(LibotStatus, ABigEndianCallerSeesStoredBytes) {
  EXPECT_EQ(db.open(1), 0);
  EXPECT_EQ(db.lock(1), 0);
  EXPECT_EQ(db.put("PETS;", "AAt1r1" + half(0x0102)), 0);
  std::string status(20, '?');
  DBOPEN(other.base.data(), ";", "\0\5", status.data());
  DBGET(other.base.data(), "\0\3", "\0\2", status.data(), "@;", other.buffer.data(), nullptr);
  EXPECT_EQ(other.buffer.substr(0, 8), "AAt1r1\1\2");
  EXPECT_EQ(status.substr(0, 8), unhex("0000000400000001"));
  DBCLOSE(other.base.data(), "", "\0\1", status.data());
}

TEST_P(LibotStatus, SearchesWalkWhatQualifies) {
  EXPECT_EQ(db.open(3), 0);
  for (const char* pet : {"BBt1r1", "ABt1r1", "AAt1r2", "AAt1r1"}) ASSERT_EQ(db.put("PETS;", pet + half(0)), 0);
  EXPECT_EQ(db.find("PETS;", "KEY;", "A@"), 17);
  EXPECT_EQ(db.control(15, "\x7F"), -432);
  EXPECT_EQ(db.control(15), 0);
  EXPECT_EQ(db.find("PETS;", "KEY;", "A@"), 0);
  EXPECT_EQ(db.status.count, 3);
  for (const int record : {4, 3, 2}) EXPECT_TRUE(db.get("PETS;", 5) == 0 && db.status.record == record);
  EXPECT_EQ(db.get("PETS;", 5), 15);
  EXPECT_EQ(db.find("OWNERS;", "KEY;", "> " + half(0) + half(2) + half(0) + "AA", 4), 0);
  EXPECT_EQ(db.get("OWNERS;", 6), 0);
  EXPECT_EQ(db.got(), "BBbb");
  EXPECT_EQ(db.get("OWNERS;", 78, "NOTE = 'ab'"), 0);
  EXPECT_EQ(db.got(), "ABab");
  EXPECT_EQ(db.find("PETS;", "KEY;", "NONSENSE", 88), -258);
  EXPECT_EQ(db.find("ODDS;", "ID;", half(1), 21), -259);
  EXPECT_EQ(db.find("OWNERS;", "NOTE;", "aa", 21), -444);
  EXPECT_EQ(db.find("PETS;", "KEY;", "= " + half(1) + half(2) + half(0), 4), -429);
  EXPECT_EQ(db.find("PETS;", "KEY;", "<>" + half(0) + half(2) + half(0), 4), -430);
  EXPECT_EQ(db.find("PETS;", "KEY;", "= " + half(0) + half(3) + half(0), 4), -431);
  EXPECT_EQ(db.find("PETS;", "KEY;", "[]" + half(0) + half(2) + half(1), 4), -433);
  EXPECT_EQ(db.find("PETS;", "KEY;", "= " + half(0) + half(2) + half(2), 4), -446);
}

TEST_P(LibotStatus, AnotherOpensDeletionBreaksAChainedRead) {
  EXPECT_EQ(db.open(1), 0);
  EXPECT_EQ(db.lock(1), 0);
  EXPECT_EQ(db.put("PETS;", "AAt1r1" + half(0)), 0);
  EXPECT_EQ(other.open(5), 0);
  EXPECT_EQ(other.find("PETS;", "KEY;", "AA"), 0);
  EXPECT_EQ(db.erase("PETS;"), 0);
  EXPECT_EQ(other.get("PETS;", 5), 18);
}

TEST_P(LibotStatus, LockDescriptorsAreChecked) {
  EXPECT_EQ(db.open(1), 0);
  EXPECT_EQ(db.lock(5, half(-1)), -121);
  EXPECT_EQ(db.lock(5, half(1) + described("PETS", "KEY", "<>AA")), -123);
  EXPECT_EQ(db.lock(5, half(1) + half(3) + "PETS"), -124);
  EXPECT_EQ(db.lock(5, half(1) + described("CATS", "KEY", "= AA")), -125);
  EXPECT_EQ(db.lock(5, half(1) + described("PETS", "NOTE", "= AA")), -126);
  EXPECT_EQ(db.lock(5, half(1) + described("ODDS", "TWO", "= AAAA")), -127);
  EXPECT_EQ(db.lock(5, half(1) + described("PETS", "KEY", "= ")), -128);
  EXPECT_EQ(db.lock(5, half(1) + described("ODDS", "WIDE", "= " + std::string(16, '1'))), -129);
  EXPECT_EQ(db.lock(5, half(1) + described("ODDS", "PK", "= zz")), -130);
  EXPECT_EQ(db.lock(5, half(1) + described("ODDS", "UP", "= Aa")), -131);
  EXPECT_EQ(db.lock(5, half(1) + described("ODDS", "ZN", "= A1")), -132);
  EXPECT_EQ(db.lock(5, half(1) + described("ODDS", "ZN", "= 1Z")), -133);
  EXPECT_EQ(db.lock(5, half(2) + described("PETS", "KEY", "= AA") + described("PETS", "TAG", "= t1")), -134);
  EXPECT_EQ(db.lock(5, half(1) + half(2047)), -136);
  EXPECT_EQ(db.lock(5, half(1) + described("PETS", "KEY", "= AA")), 0);
  EXPECT_EQ(db.put("PETS;", "AAt1r1" + half(0)), 0);
  EXPECT_EQ(db.put("PETS;", "BBt1r1" + half(0)), -12);
  EXPECT_EQ(db.lock(1), -135);
}

TEST_P(LibotStatus, LocksConflictBetweenOpens) {
  configure("OT_MULTIPLE_LOCKS = ON\n");
  EXPECT_EQ(db.open(1), 0);
  EXPECT_EQ(other.open(1), 0);
  EXPECT_EQ(db.lock(5, half(1) + described("PETS", "KEY", "= AA")), 0);
  EXPECT_EQ(db.lock(3, "OWNERS;"), 0);
  EXPECT_EQ(other.lock(2), 20);
  EXPECT_EQ(other.lock(4, "OWNERS;"), 22);
  EXPECT_EQ(other.lock(4, "PETS;"), 23);
  EXPECT_EQ(other.lock(6, half(1) + described("PETS", "TAG", "= t1")), 24);
  EXPECT_EQ(other.lock(6, half(1) + described("PETS", "KEY", "<=BB")), 25);
  EXPECT_EQ(other.lock(1), 26);
}

TEST_P(LibotStatus, TransactionsNeitherNestNorLeak) {
  EXPECT_EQ(db.open(3), 0);
  EXPECT_EQ(db.transact(DBMEMO, 1, 257), -151);
  EXPECT_EQ(db.transact(DBEND), -153);
  EXPECT_EQ(db.transact(DBXEND), -223);
  EXPECT_EQ(db.transact(DBBEGIN), 0);
  EXPECT_EQ(db.transact(DBXBEGIN), -152);
  EXPECT_EQ(db.transact(DBEND), 0);
  EXPECT_EQ(db.control(1), 0);
  EXPECT_EQ(db.transact(DBXBEGIN), -217);
  EXPECT_EQ(db.control(2), 0);
  EXPECT_EQ(db.transact(DBXBEGIN), 0);
  EXPECT_EQ(db.transact(DBBEGIN), -221);
  EXPECT_EQ(db.transact(DBEND), -216);
  EXPECT_EQ(db.control(1), -224);
  EXPECT_EQ(db.put("OWNERS;", "CCcc"), 0);
  EXPECT_EQ(db.unlock(), -230);
  EXPECT_EQ(db.call(DBCLOSE, "PETS;", 2), -232);
  EXPECT_EQ(db.close(), -235);
  EXPECT_EQ(db.open(3), 0);
  EXPECT_EQ(db.get("OWNERS;", 7, "CC"), 17);
  other.base = half(0) + half(0) + half(0);
  EXPECT_EQ(other.transact(DBXBEGIN, 3), -139);
  other.base = half(0) + half(0) + half(1) + db.base.substr(0, 2);
  EXPECT_EQ(other.transact(DBXBEGIN, 3), -140);
  EXPECT_EQ(db.control(7), 0);
  EXPECT_EQ(other.transact(DBXBEGIN, 3), 0);
  EXPECT_EQ(db.put("OWNERS;", "DDdd"), 0);
  EXPECT_EQ(db.transact(DBXEND), -238);
  EXPECT_EQ(db.transact(DBXUNDO), -240);
  EXPECT_EQ(other.transact(DBXEND, 3), 0);
  EXPECT_EQ(db.get("OWNERS;", 7, "DD"), 0);
  other.base = "  ";
}

TEST_P(LibotStatus, AStorageFailureLeavesOnlyUndo) {
  EXPECT_EQ(db.open(3), 0);
  target.query("DROP TABLE odds");
  EXPECT_EQ(db.transact(DBXBEGIN), 0);
  EXPECT_EQ(db.put("OWNERS;", "CCcc"), 0);
  EXPECT_EQ(db.get("ODDS;", 2), -9003);
  EXPECT_EQ(db.transact(DBXEND), -222);
  EXPECT_EQ(db.transact(DBXUNDO), 0);
  EXPECT_EQ(db.get("OWNERS;", 7, "CC"), 17);
  if (GetParam() != Engine::Postgresql) return;
  target.query(
      "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity "
      "WHERE datname = current_database() AND pid <> pg_backend_pid()");
  EXPECT_EQ(db.get("OWNERS;", 7, "AA"), -9002);
}

}  // namespace
}  // namespace tf::test
