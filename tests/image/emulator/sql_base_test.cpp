#include "image/emulator/written_base.h"
#include "support/postgres_server.h"

namespace tf::test {
namespace {

int classAt(const std::string& address, const std::string& password, std::string_view name = "LEDGER") {
  return raw(WrittenBase(address, name, password).base->user);
}

ON_BOTH_ENGINES(SqlOpen);

TEST_P(SqlOpen, ThePasswordGivesTheClassWithoutRoles) {
  ASSERT_TRUE(exits(migrate(writeLedger(folder.path())), 0));
  for (const auto& [password, user] :
       std::map<std::string, int>{{"BOSS", 5}, {"FILER", 8}, {"boss", 0}, {"", 0}, {";", 64}})
    EXPECT_EQ(classAt(target.address(), password), user) << password;
}

TEST_P(SqlOpen, ANameWithMoreOrFewerPartsFindsTheMigration) {
  ASSERT_TRUE(exits(migrate(writeLedger(folder.path()), {"--name", "LEDGER.PUB"}), 0));
  for (const char* name : {"LEDGER", "LEDGER.PUB", "LEDGER.PUB.SYS"})
    EXPECT_EQ(classAt(target.address(), ";", name), 64);
  EXPECT_EQ(refusalOf([&] { classAt(target.address(), ";", "LEDGER.DATA"); }, {"only of LEDGER.PUB"}), -1);
}

TEST(SqlOpenOfFile, AMissingFileIsNamedAndNotCreated) {
  const TempFolder folder;
  EXPECT_EQ(refusalOf([&] { classAt(folder / "none.db", ";"); }, {"none.db", "No such file"}), -1);
  EXPECT_FALSE(exists(folder / "none.db"));
}

class SqlRoles : public EngineTest {
 protected:
  void SetUp() override {
    target.useSchema("ledger");
    root = writeLedger(folder.path());
    ASSERT_TRUE(exits(migrate(root, {"--security"}), 0));
  }
  [[nodiscard]] std::string urlFor(std::string_view logon) const {
    return PostgresServer::shared().url(target.name(), logon);
  }
  // Roles serve the whole server, and are free for the next test once they have no rights.
  void TearDown() override {
    target.logOnAs({});
    target.query("DROP SCHEMA ledger CASCADE");
  }

  FilePath root;
};
INSTANTIATE_TEST_SUITE_P(On, SqlRoles, testing::Values(Engine::Postgresql), testing::PrintToStringParamName());

TEST_P(SqlRoles, ThePasswordAloneLogsOnAsItsClassesRole) {
  target.query("DROP ROLE IF EXISTS outsider; CREATE ROLE outsider LOGIN PASSWORD 'out'");
  for (const char* logon : {"nobody", "outsider:out", "ledger_7:TELLER", "ledger_6:SORTER"}) {
    const WrittenBase ledger(urlFor(logon), "LEDGER", "SORTER");
    EXPECT_EQ(raw(ledger.base->user), 6) << logon;
    EXPECT_EQ(ledger.base->identity.user, "ledger_6") << logon;
    EXPECT_EQ(ledger.base->readable[0], std::vector<bool>(2, false));
    EXPECT_EQ(ledger.base->readable[2], std::vector<bool>(4, true));
  }
  for (const char* password : {";", "WRONG", ""}) EXPECT_EQ(classAt(urlFor("ledger_5:BOSS"), password), 0);
  EXPECT_EQ(refusalOf([&] { classAt(urlFor("outsider:out"), "WRONG"); }, {"no class role of LEDGER"}), -21);
  EXPECT_EQ(refusalOf([&] { classAt(urlFor("nobody"), ";"); }), -1);
}

TEST_P(SqlRoles, ARoleDoesAllThatItsClassMay) {
  const WrittenBase filer(urlFor("nobody"), "LEDGER", "FILER");
  filer.put(kLedgerLines, ledgerLine("AA0720", "2020"));
  EXPECT_EQ(refusalOf([&] { filer.put(kLedgerLines, ledgerLine("ZZ0A20")); }), 101);
  EXPECT_EQ(exportRaw("CODES").out, "0A07");
  filer.erase(kLedgerLines, 1);
  filer.erase(kLedgerLines, 2);
  EXPECT_EQ(exportRaw("CODES").out, "07");
  EXPECT_EQ(raw(filer.put(kLedgerLines, ledgerLine("AA0720", "1000"))), 2U);
  EXPECT_EQ(ledgerChain(target, "AA"), "2 3");

  WrittenBase(urlFor("nobody"), "LEDGER", "SORTER").update(kLedgerLines, 3, ledgerLine("????10"), {3});
  WrittenBase(urlFor("nobody"), "LEDGER", "TELLER").update(kLedgerLines, 2, ledgerLine("??????", "005F"), {4});
  EXPECT_EQ(ledgerChain(target, "AA"), "3 2");
  EXPECT_EQ(exportRaw("LINES").out, ledgerLine("AA0720", "005F") + ledgerLine("AA0710", "2020"));

  const WrittenBase boss(urlFor("nobody"), "LEDGER", "BOSS");
  boss.erase(kLedgerKinds, raw(boss.put(kLedgerKinds, std::string("C\0c\0", 4))));
  EXPECT_EQ(refusalOf([&] { boss.put(kLedgerKinds, "AAaa"); }), 43);
  EXPECT_TRUE(passesIntegrity(target));
}

TEST_P(SqlRoles, TheUpkeepFunctionRefusesWhatTheClassMayNotDo) {
  target.logOnAs({"LEDGER_7", "TELLER"});
  const auto errorOfTask = [&](std::string_view task, std::string_view column) {
    return target.errorOf(fmt::format("SELECT OT$UPKEEP(1, 1, 1, 'AA', '{}', 'x', '{}')", column, task));
  };
  for (const char* task : {"shift 3 0", "place 3 0", "free 3 0", "reuse 3 0", "forget 3 0", "keep 3 0", "unkeep 3 0",
                           "find key 1 0", "find child 1 0", "prune 2 0", "keep 2 0", "no such task"})
    EXPECT_TRUE(contains(errorOfTask(task, "RANK"), {"permission denied"})) << task;
  EXPECT_EQ(errorOfTask("unkeep 3 0", "AMOUNT"), "");
}

TEST_P(SqlRoles, IntegrityKnowsTheUpkeepFunctionAndReplacingRemovesIt) {
  const std::string functions = "SELECT count(*) FROM pg_proc WHERE proname = 'ot$upkeep'";
  target.query("GRANT EXECUTE ON FUNCTION OT$UPKEEP TO PUBLIC; ALTER FUNCTION OT$UPKEEP RESET search_path");
  EXPECT_TRUE(contains(testing::PrintToString(runProgram({"otintegrity", "--target", target.address()})),
                       {"PUBLIC has, beyond the class lists, EXECUTE", "OT$UPKEEP does not have the text"}));
  EXPECT_EQ(target.text(functions), "1");
  ASSERT_TRUE(exits(migrate(root, {"--replace"}), 0));
  EXPECT_EQ(target.text(functions), "0");
}

TEST_P(SqlRoles, RolesFromBeforeTheFunctionAreSoundAndSayWhatTheyNeed) {
  target.query("DROP FUNCTION OT$UPKEEP");
  EXPECT_TRUE(passesIntegrity(target));
  EXPECT_EQ(refusalOf([&] { classAt(urlFor("nobody"), "BOSS"); }, {"tigensec"}), -1);
}

TEST_P(SqlRoles, ATransactionOverTwoBasesCommitsBothOrNeither) {
  ASSERT_TRUE(exits(migrate(root, {"--name", "OTHER.A"}), 0));
  ASSERT_TRUE(exits(migrate(root, {"--name", "OTHER.B"}), 0));
  EXPECT_EQ(refusalOf([&] { classAt(target.address(), ";", "OTHER"); }, {"OTHER.A, OTHER.B"}), -1);
  const WrittenBase first(target.address(), "OTHER.A");
  const WrittenBase second(target.address(), "OTHER.B");
  const auto addToBoth = [&] {
    const auto transaction = beginTransaction({first.base.get(), second.base.get()});
    first.put(kLedgerKinds, "CCxx");
    second.put(kLedgerKinds, "CCaa");
    transaction->commit();
  };
  const std::string counts = "SELECT (SELECT count(*) FROM other_a.KINDS), (SELECT count(*) FROM other_b.KINDS)";
  // This fails only at the commit, and in the base that would commit last.
  target.query("ALTER TABLE other_b.KINDS ADD CONSTRAINT late UNIQUE (LABEL) INITIALLY DEFERRED");
  EXPECT_TRUE(throws(addToBoth, ExitCode::OutputFailed, {"late"}));
  EXPECT_EQ(target.text(counts), "2|2");
  target.query("ALTER TABLE other_b.KINDS DROP CONSTRAINT late");
  addToBoth();
  EXPECT_EQ(target.text(counts), "3|3");
}

}  // namespace
}  // namespace tf::test
