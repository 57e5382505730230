// What CONFIG, the environment and the manual's own modes change in the exported calls.
#include <unistd.h>

#include "image/emulator/libot_caller.h"
#include "image/emulator/lock_support.h"

namespace tf::test {
namespace {

KENNEL_ON(LibotOptions, Engine::Sqlite, Engine::Postgresql);
KENNEL_ON(LibotOnFile, Engine::Sqlite);
KENNEL_ON(LibotOnServer, Engine::Postgresql);

// The records that chained reads reach, and then the condition that ends them: "4 3 (15)".
std::string chainedRecords(Caller& db, int mode) {
  std::string records;
  while (db.get("PETS;", mode) == 0) records += fmt::format("{} ", db.status.record);
  return records + fmt::format("({})", db.status.condition);
}

void addFourPets(Caller& db) {
  int quantity = 0;
  for (const char* pet : {"BBt1r1", "ABt2r1", "AAt1r2", "AAt2r1"})
    ASSERT_EQ(db.put("PETS;", pet + half(++quantity)), 0);
}

TEST_P(LibotOnFile, ConfigOverridesTheByteOrderOfItemsOrOfEverything) {
  configure("OT_DATA_BYTE_ORDER = BIG\n");
  ASSERT_EQ(db.open(3), 0);
  EXPECT_EQ(db.put("ODDS;", "\1\2", "ID;"), 0);
  EXPECT_EQ(db.status.length, 1);
  EXPECT_EQ(db.get("ODDS;", 7, "\1\2", "ID;"), 0);
  EXPECT_EQ(db.close(), 0);
  EXPECT_EQ(target.text("SELECT ID FROM ODDS"), "258");

  // The mode of each DBOPEN says the opposite of what follows it.
  configure("OT_BYTE_ORDER = NATIVE\n");
  DBOPEN(db.base.data(), ";", "\0\5", &db.status);
  EXPECT_EQ(db.status.length, 64);
  EXPECT_EQ(db.get("ODDS;", 7, half(258), "ID;"), 0);
  EXPECT_EQ(db.got(), half(258));

  configure("OT_BYTE_ORDER = BIG\nOT_DATA_BYTE_ORDER = NATIVE\n");
  std::string status(20, '?');
  DBOPEN(other.base.data(), ";", half(5).data(), status.data());
  EXPECT_EQ(status.substr(0, 4), unhex("00000040"));
  DBGET(other.base.data(), "\0\4", "\0\2", status.data(), "ID;", other.buffer.data(), nullptr);
  EXPECT_EQ(status.substr(0, 4) + other.buffer.substr(0, 2), unhex("00000001") + half(258));
  DBCLOSE(other.base.data(), "", "\0\1", status.data());
}

TEST_P(LibotOptions, UncountedAndConditionalSearchesQualifyEntriesForChainedReads) {
  ASSERT_EQ(db.open(3), 0);
  addFourPets(db);
  EXPECT_EQ(db.find("PETS;", "KEY;", ">=" + half(0) + half(2) + half(0) + "AB", 24), 0);
  EXPECT_EQ(std::tuple(db.status.count, db.status.backward, db.status.forward),
            std::tuple(INT32_MAX, INT32_MAX, INT32_MAX));
  EXPECT_EQ(chainedRecords(db, 5), "2 1 (15)");
  EXPECT_EQ(db.find("PETS;", "KEY;", "PK" + half(0) + half(1) + half(0) + "A", 24), 0);
  EXPECT_EQ(chainedRecords(db, 6), "2 3 4 (14)");
  for (const int mode : {80, 88, 89}) {
    EXPECT_EQ(db.find("PETS;", "KEY;", "WHERE QTY > 1 ORDER BY TAG DESC", mode), 0);
    EXPECT_EQ(std::tuple(db.status.count, db.status.backward, db.status.forward), std::tuple(3, 3, 2));
    EXPECT_EQ(chainedRecords(db, 5), "2 4 3 (15)");
    EXPECT_EQ(chainedRecords(db, 6), "4 2 (14)");
    EXPECT_EQ(db.find("PETS;", "KEY;", "TAG = 'x'' OR ''1''=''1'", mode), 17);
  }
  EXPECT_EQ(db.get("OWNERS;", 78, "NOTE LIKE 'a%' ORDER BY NOTE DESC"), 0);
  EXPECT_EQ(db.got(), "ABab");
  EXPECT_EQ(db.get("OWNERS;", 5), 0);
  EXPECT_EQ(db.got(), "AAaa");
  EXPECT_EQ(db.get("OWNERS;", 78, "NOTE = 'zz'"), 17);
  EXPECT_EQ(db.get("PETS;", 78, "QTY = 1"), -31);
  EXPECT_EQ(db.close(), 0);

  ASSERT_EQ(db.open(5, "READ;"), 0);
  EXPECT_EQ(db.find("PETS;", "KEY;", "TAG = 't1'", 88), 0);
  EXPECT_EQ(db.find("PETS;", "KEY;", "QTY > 1", 88), -258);
  EXPECT_EQ(db.find("PETS;", "KEY;", "TAG = 't1' ORDER BY QTY", 89), -258);
}

TEST_P(LibotOnFile, ControlModesChooseRecordsAndKeepHints) {
  ASSERT_EQ(db.open(3), 0);
  addFourPets(db);
  EXPECT_TRUE(db.getRecord("PETS;", 2) == 0 && db.erase("PETS;") == 0);
  for (const auto& [mode, record] : {std::pair(9, 5), std::pair(10, 2)}) {
    EXPECT_EQ(db.control(mode), 0);
    EXPECT_EQ(db.put("PETS;", "AAt1r1" + half(0)), 0);
    EXPECT_EQ(db.status.record, record);
  }
  const auto hint = [&](int mode, const char* set) {
    return db.call(DBINFO, set, mode, db.buffer.data()) == 0 ? db.got() : "";
  };
  for (const auto& [on, info] : {std::pair(90, 8022), std::pair(92, 8023)}) {
    EXPECT_EQ(db.control(on, "@;"), 0);
    EXPECT_EQ(db.control(on + 1, "OWNERS;"), 0);
    EXPECT_EQ(hint(info, "PETS;") + hint(info, "OWNERS;"), half(1) + half(0));
  }
  for (const int mode : {18, 19, 20, 94, 95, 96, 97, 102}) EXPECT_EQ(db.control(mode, "PETS;"), 0) << mode;
  EXPECT_EQ(db.find("PETS;", "KEY;", "AA"), 0);
  EXPECT_EQ(chainedRecords(db, 5), "5 2 4 3 (15)");
  EXPECT_EQ(db.control(96, "CATS;"), -21);
  EXPECT_EQ(db.control(101), -420);
  EXPECT_EQ(db.control(103), -31);
  EXPECT_EQ(db.control(88, (half(32) + half(1)).c_str()), -31);
  EXPECT_EQ(db.control(89, (folder / "no/trace;").c_str()), -1);
}

TEST_P(LibotOptions, ControlModesTraceCallsSqlAndSlowTransactionsButNoData) {
  configure("OT_TRX_THRESHOLD = 0\n");
  const Peer traced([&](Peer& self) {
    db.open(3);
    db.control(89, (folder / "trace;").c_str());
    for (const int level : {4, 7, 27}) db.control(88, (half(level) + half(1)).c_str());
    db.put("OWNERS;", "q#w#");
    db.control(88, (half(27) + half(0)).c_str());
    self.say(std::to_string(db.erase("OWNERS;")));
  });
  ASSERT_EQ(traced.hear(), "0");
  const std::string trace = readFile(folder / "trace");
  EXPECT_TRUE(contains(trace, {"LTDBG27 KENNEL: INSERT INTO", "LTDBG7 KENNEL: a transaction of",
                               "LTDBG4 DBDELETE mode 1 on OWNERS of KENNEL: status 0"}));
  EXPECT_TRUE(lacks(trace, {"q#", "w#"}));
  EXPECT_TRUE(lacks(trace.substr(trace.rfind("DBCONTROL")), {"LTDBG27"}));
}

TEST_P(LibotOptions, TheEnvironmentTracesSqlThatFails) {
  target.query("DROP TABLE odds");
  const Outcome outcome = run({.arguments = {programPath("tidrv")},
                               .environment = {{"LTDBG27", "1"}, {"LTDBG28", "1"}, {"LTDBGOUT", "sql.log"}},
                               .folder = folder.path(),
                               .input = "DBOPEN,KENNEL;,;,5\nDBGET,0,ODDS;,2\n"});
  EXPECT_TRUE(exits(outcome, 0));
  EXPECT_EQ(outcome.err, "");
  EXPECT_TRUE(contains(readFile(folder / "sql.log"), {"LTDBG27 KENNEL: SELECT", "LTDBG28 KENNEL: SELECT", "failed: "}));
}

TEST_P(LibotOnServer, ATransactionOverTwoBasesCommitsOrFailsAsOne) {
  ASSERT_TRUE(exits(migrate(folder / "KENNEL", {"--name", "POUND"}), 0));
  configure("}\nPOUND {\nOT_TARGET = " + target.address() + "\n");
  other.base = "  POUND;";
  ASSERT_TRUE(db.open(3) == 0 && other.open(3) == 0 && db.control(7) == 0 && other.control(7) == 0);
  // The base that commits second refuses the key NO, but only at the commit.
  target.query(
      "CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'refused'; END $$;"
      "CREATE CONSTRAINT TRIGGER late AFTER INSERT ON pound.owners INITIALLY DEFERRED FOR EACH ROW "
      "WHEN (NEW.note = 'no') EXECUTE FUNCTION refuse()");
  const auto addToBoth = [&](const std::string& owner, auto ending) {
    std::string list = half(0) + half(0) + half(2) + db.base.substr(0, 2) + other.base.substr(0, 2);
    DBXBEGIN(list.data(), "", half(3).data(), &db.status, half(0).data());
    EXPECT_TRUE(db.status.condition == 0 && db.put("OWNERS;", owner) == 0 && other.put("OWNERS;", owner) == 0);
    ending(list.data(), "", half(3).data(), &db.status, half(0).data());
    return db.status.condition;
  };
  EXPECT_EQ(addToBoth("CCcc", DBXUNDO), 0);
  EXPECT_EQ(addToBoth("NOno", DBXEND), -9003);
  EXPECT_EQ(addToBoth("DDdd", DBXEND), 0);
  EXPECT_EQ(target.text("SELECT NOTE FROM kennel.OWNERS ORDER BY 1"), "aa ab bb dd");
  EXPECT_EQ(target.text("SELECT NOTE FROM pound.OWNERS ORDER BY 1"), "aa ab bb dd");
}

TEST_P(LibotOnServer, TheCreatorsPasswordServesOnlyTheSchemasOwner) {
  target.query("ALTER SCHEMA kennel OWNER TO pg_monitor");
  EXPECT_EQ(db.open(5), -21);
  EXPECT_TRUE(contains(db.explained(), {"class 0 may read no set"}));
  EXPECT_EQ(db.open(5, "READ;"), 0);
}

// Root may write any file, and alone can become another user.
TEST_P(LibotOnFile, AFileThatCannotBeWrittenServesReadsAndItsOwnerAloneIsTheCreator) {
  using std::filesystem::perms;
  const FilePath file = folder / "shelf/kennel.db";
  create_directory(file.parent_path());
  copy_file(target.address(), file);
  writeFile(folder / "CONFIG", "KENNEL {\nOT_TARGET = shelf/kennel.db\n}\n");
  for (const FilePath& path : {folder.path(), folder / "CONFIG"}) permissions(path, perms{0755});
  for (const FilePath& path : {file, file.parent_path()}) permissions(path, perms{0555});
  const bool isRoot = ::geteuid() == 0;
  const Peer reader([&](Peer& self) {
    if (isRoot && ::setuid(65534) != 0) return;
    self.say(std::to_string(other.open(5)));
    other.close();
    const std::array conditions{db.open(2, "READ;"), db.get("OWNERS;", 7, "AB"), db.update("OWNERS;", "ABab")};
    self.say(fmt::format("{} {} {} {}", conditions[0], conditions[1], conditions[2], db.got()));
    db.close();
    self.hear();
    const int opened = db.open(3);
    const int put = db.put("OWNERS;", "CCcc");
    self.say(fmt::format("{} {} {}", opened, put, db.explained()));
    self.say(std::to_string(db.get("OWNERS;", 7, "CC")));
  });
  EXPECT_EQ(reader.hear(), isRoot ? "-21" : "0");
  EXPECT_EQ(reader.hear(), "0 0 0 ABab");
  EXPECT_TRUE(!isRoot || ::chown(file.c_str(), 65534, 65534) == 0);
  reader.say("it is yours");
  EXPECT_TRUE(contains(reader.hear(), {"0 -9003 ", "readonly"}));
  EXPECT_EQ(reader.hear(), "17");
  EXPECT_TRUE(readFile(file) == readFile(target.address()));
  permissions(file.parent_path(), perms::owner_all);
}

}  // namespace
}  // namespace tf::test
