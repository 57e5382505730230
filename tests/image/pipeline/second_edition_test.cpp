// A migration under rules of version 2, through each program that reads or changes it.
#include "core/base/text.h"
#include "image/emulator/migrated_base.h"
#include "image/emulator/store/sql_condition.h"
#include "image/pipeline/script_runner.h"
#include "support/models/model_builder.h"

namespace tf::test {
namespace {

constexpr std::string_view kBankRules = R"(
  [item]
  OPENED.date = "yymmdd"
  DUE.date = "yymmdd"
  CREDIT.decimals = 2
  [set]
  LOANS.notes = { text = "MEMO", key = "BRANCH", order = "CREDIT", separator = "/" }
)";

class SecondEdition : public ScriptTest {
 protected:
  SecondEdition() { target.useSchema("test"); }

  // OPENED, DUE and BRANCH are search items. CREDIT is 950.00, 7000.10 and, with no sign, 0.07.
  FilePath writeBank(const std::string& name, const std::vector<std::string>& more = {}) {
    const Model model =
        ModelBuilder()
            .item("OPENED", "X6")
            .item("DUE", "Z6")
            .item("BRANCH", "P4")
            .item("CREDIT", "P8")
            .item("MEMO", "X2")
            .set("DAYS", SetKind::Automatic, {"OPENED"})
            .set("DUES", SetKind::Automatic, {"DUE"})
            .set("BRANCHES", SetKind::Automatic, {"BRANCH"})
            .set("LOANS", SetKind::Detail, {"OPENED>DAYS", "DUE>DUES", "BRANCH>BRANCHES", "CREDIT", "MEMO"})
            .build();
    std::vector<std::string> loans{"991231000131" + unhex("001C0095000C") + "b ",
                                   "991231000229" + unhex("001C0700010C") + "c ",
                                   "000101000229" + unhex("001C0000007F") + "a "};
    loans.insert(loans.end(), more.begin(), more.end());
    return writeDatabase(folder / name, model, {{}, {}, {}, loans});
  }

  [[nodiscard]] FilePath rulesOf(int version) const {
    FilePath file = folder / fmt::format("rules{}.toml", version);
    writeFile(file, fmt::format("version = {}\n{}", version, kBankRules));
    return file;
  }

  [[nodiscard]] testing::AssertionResult migrate(int version) const {
    return exits(step({"otmigrate", bank, target.address(), "--replace", "--rules", rulesOf(version)}), 0);
  }

  [[nodiscard]] std::string listingOf(const std::string& calls) const {
    writeFile(folder / "calls", "DBOPEN,TEST;,;,3\n" + calls);
    return step({"tidrv", "-i", folder / "calls"}).out;
  }

  [[nodiscard]] std::string exported(const std::string& from, const std::string& format) const {
    return step({"otexport", from, "--set", "LOANS", "--format", format}).out;
  }

  [[nodiscard]] testing::AssertionResult refusesCurlyQuote() const {
    return contains(upperCase(target.errorOf("UPDATE LOANS SET MEMO = '’'")), {"MEMO$FITS"});
  }

  FilePath bank = writeBank("bank");
};
SCRIPTS_ON(SecondEdition, Engine::Sqlite, Engine::Postgresql);

TEST_P(SecondEdition, TheFirstStaysAsItWas) {
  ASSERT_TRUE(migrate(1));
  EXPECT_EQ(target.text("SELECT OPENED, DUE, CREDIT FROM LOANS WHERE MEMO = 'b'"), "1999-12-31|2000-01-31|950.00");
  EXPECT_EQ(target.errorOf("UPDATE LOANS SET MEMO = '’'"), "");
}

TEST_P(SecondEdition, MoneyComparesBySizeAndGivesBackItsBytes) {
  ASSERT_TRUE(migrate(2));
  EXPECT_EQ(target.text("SELECT MEMO FROM LOANS WHERE CREDIT > 6000"), "c");
  EXPECT_EQ(target.text("SELECT MEMO FROM LOANS_TEXT"), "a/b/c");
  EXPECT_EQ(exported(target.address(), "raw"), exported(bank, "raw"));
  EXPECT_TRUE(contains(exported(target.address(), "csv"), {",950.00,", ",7000.10,", ",0.07,"}));

  for (int i = 0; i < 3; ++i) target.query("UPDATE LOANS SET CREDIT = CREDIT + 0.1");
  EXPECT_TRUE(contains(toHex(asBytes(exported(target.address(), "raw"))), {"0095030C", "0700040C", "0000037C"}));
  EXPECT_TRUE(contains(exported(target.address(), "csv"), {",950.30,", ",7000.40,", ",0.37,"}));
  EXPECT_TRUE(contains(listingOf("DBGET,0,LOANS;,2,LIST='CREDIT'"), {"95030"}));
  EXPECT_TRUE(exits(step({"otintegrity", "--strict"}), 0));
}

TEST_P(SecondEdition, AProgramsConditionSeesMoneyWithoutNoise) {
  const MigratedBase base(target, bank, {"--rules", rulesOf(2)});
  target.query("UPDATE LOANS SET CREDIT = 0.1 + 0.2 WHERE MEMO = 'a'");
  const auto matches = [&](std::string_view condition) {
    Words records;
    for (const RecordNumber record : recordsMatching(*base.sql, SetNumber{4}, condition, std::vector(5, true)))
      records.push_back(std::to_string(raw(record)));
    return join(records, " ");
  };
  EXPECT_EQ(matches("CREDIT = 0.3"), "3");
  EXPECT_EQ(matches("CREDIT > 0.3 ORDER BY CREDIT DESC"), "2 1");
  EXPECT_EQ(matches("CREDIT BETWEEN 0.299 AND 7000.099"), "1 3");
}

TEST_P(SecondEdition, ARuleMayKeepANumericKeyAsItsBytes) {
  writeFile(folder / "binary.toml", "version = 2\nitem.BRANCH.type = 'binary'");
  ASSERT_TRUE(exits(step({"otmigrate", bank, target.address(), "--rules", folder / "binary.toml"}), 0));
  const std::string listing = listingOf(
      "DBPUT,0,LOANS;,1,LIST='@;',DATA='991231,000131,#001F,1,x'\n"
      "DBPUT,0,LOANS;,1,LIST='@;',DATA='991231,000131,#2020,1,y'\n");
  EXPECT_EQ(target.text("SELECT BRANCH FROM BRANCHES ORDER BY 1"), "001C 001F 2020") << listing;
}

TEST_P(SecondEdition, ASignedZonedDateKeyIsOneChainForSqlAndPrograms) {
  bank = writeBank("signed", {"99123199010A" + unhex("001C0000001C") + "d "});
  ASSERT_TRUE(migrate(2));
  target.query("INSERT INTO LOANS (OPENED, DUE, BRANCH) VALUES ('991231', '990101', 1)");
  EXPECT_EQ(target.text("SELECT count(*) FROM DUES WHERE DUE_AS_DATE = '1999-01-01'"), "1");
}

TEST_P(SecondEdition, AProgramMayBringAnyDateAsAKey) {
  ASSERT_TRUE(migrate(2));
  const std::string listing = listingOf(
      "DBPUT,0,LOANS;,1,LIST='@;',DATA='000000,000000,1,123,x'\n"
      "DBPUT,0,LOANS;,1,LIST='@;',DATA='990230,#202020202020,1,#20202020,y'\n"
      "DBPUT,0,LOANS;,1,LIST='@;',DATA='010203,#30303031333A,1,-1,z'\n");
  EXPECT_EQ(target.text("SELECT OPENED, OPENED_AS_DATE, DUE, DUE_AS_DATE FROM LOANS WHERE MEMO >= 'c' ORDER BY MEMO"),
            "991231|1999-12-31|000229|2000-02-29 000000|<null>|000000|<null> 990230|<null>||<null> "
            "010203|2001-02-03|00013:|<null>")
      << listing;
  EXPECT_EQ(target.text("SELECT MEMO FROM LOANS WHERE CREDIT IN (1.23, 0, -0.01) ORDER BY CREDIT"), "z y x");
  EXPECT_TRUE(exits(step({"otintegrity", "--strict"}), 0));
}

TEST_P(SecondEdition, ASyncThatWidensColumnsKeepsTheirGuards) {
  ASSERT_TRUE(migrate(2));
  const FilePath newer = writeBank("newer", {"991231000131" + unhex("001F20202020") + "d "});
  ASSERT_TRUE(exits(step({"otsync", newer, target.address()}), 0));
  EXPECT_EQ(target.text("SELECT BRANCH, CREDIT FROM LOANS WHERE MEMO = 'd'"), "001F|<null>");
  EXPECT_TRUE(exits(step({"otintegrity", "--source", newer, "--target", target.address()}), 0));
  EXPECT_TRUE(exits(step({"otintegrity", "--strict"}), 0));
  EXPECT_TRUE(contains(upperCase(target.errorOf("INSERT INTO BRANCHES (BRANCH) VALUES ('1')")), {"BRANCH$FITS"}));
}

TEST_P(SecondEdition, NewRulesTakeAMigrationFromOneEditionToTheOther) {
  ASSERT_TRUE(migrate(1));
  ASSERT_TRUE(exits(step({"tisqlchg", bank, "--rules", rulesOf(2)}), 0));
  EXPECT_EQ(target.text("SELECT OPENED, OPENED_AS_DATE FROM LOANS WHERE CREDIT > 6000"), "991231|1999-12-31");
  EXPECT_TRUE(refusesCurlyQuote());
  EXPECT_TRUE(exits(step({"otintegrity", "--source", bank, "--target", target.address()}), 0));
  EXPECT_TRUE(exits(step({"otintegrity", "--strict"}), 0));

  ASSERT_TRUE(exits(step({"tisqlchg", bank, "--rules", rulesOf(1)}), 0));
  EXPECT_EQ(exported(target.address(), "raw"), exported(bank, "raw"));
  EXPECT_FALSE(refusesCurlyQuote());
}

TEST_P(SecondEdition, GuardsAreTheMigrationsOwnToReplaceAndToCopy) {
  ASSERT_TRUE(migrate(2));
  ASSERT_TRUE(migrate(2));
  const TestDatabase copy(GetParam(), "test");
  const Outcome copied = step({"otdbcopy", "--to", copy.address()});
  ASSERT_TRUE(exits(copied, 0));
  EXPECT_TRUE(lacks(copied.err, {"warning"}));
  EXPECT_TRUE(contains(upperCase(copy.errorOf("UPDATE LOANS SET MEMO = '’'")), {"MEMO$FITS"}));
}

TEST_P(SecondEdition, ADroppedOrChangedGuardIsAFault) {
  ASSERT_TRUE(migrate(2));
  const bool isFile = GetParam() == Engine::Sqlite;
  const auto editSchema = [](std::string_view from, std::string_view to) {
    return fmt::format("PRAGMA writable_schema = ON; UPDATE sqlite_master SET sql = replace(sql, '{}', '{}')", from,
                       to);
  };
  target.query(isFile ? editSchema("MEMO$FITS CHECK (", "MEMO$FITS CHECK (1 OR ")
                      : "ALTER TABLE LOANS DROP CONSTRAINT MEMO$FITS, ADD CONSTRAINT MEMO$FITS CHECK (MEMO <> 'x')");
  EXPECT_TRUE(exits(step({"otintegrity"}), 1, {"LOANS", "the constraint MEMO$FITS"}));
  EXPECT_TRUE(contains(upperCase(migrate(2).message()), {"MEMO$FITS"}));
  target.query(isFile ? editSchema("MEMO$FITS", "MINE") : "ALTER TABLE LOANS DROP CONSTRAINT MEMO$FITS");
  EXPECT_TRUE(exits(step({"otintegrity"}), 1, {"the constraint MEMO$FITS is missing"}));
}

TEST_P(SecondEdition, TheAnalyzerSuggestsItOnlyWhenAsked) {
  const FilePath depot = fixtureRoot("depot");
  EXPECT_TRUE(contains(step({"otanalyzer", "--source", depot, "--suggest-rules"}).out, {"\nversion = 1\n"}));
  EXPECT_TRUE(exits(step({"otanalyzer", "--source", depot, "--edition", "2"}), 2, {"--suggest-rules"}));
  EXPECT_TRUE(exits(step({"otanalyzer", "--source", depot, "--suggest-rules", "--edition", "3"}), 2));
  const FilePath rules = folder / "suggested.toml";
  ASSERT_TRUE(exits(step({"otanalyzer", "--source", depot, "--suggest-rules", "--edition", "2", "-o", rules}), 0));
  ASSERT_TRUE(exits(step({"otmigrate", depot, target.address(), "--rules", rules}), 0));
  target.useSchema("depot");
  EXPECT_TRUE(contains(upperCase(target.errorOf("UPDATE NOTES SET NOTE = 'it’s'")), {"NOTE$FITS"}));
}

}  // namespace
}  // namespace tf::test
