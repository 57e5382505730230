// Rules in the dialects that cannot run here: these tests read the generated files.
#include "image/pipeline/oracle_decoder.h"
#include "image/pipeline/rules_sample.h"
#include "image/pipeline/sql_server_decoder.h"
#include "support/assertions.h"

namespace tf::test {
namespace {

class RulesInFiles : public testing::Test {
 protected:
  void generate(const std::string& dialect, const std::string& form = "-x",
                std::string_view rules = kSampleRules) const {
    writeFile(folder / "rules.toml", rules);
    const auto run = [&](std::vector<std::string> words) {
      if (words[0] == "otdrv")
        words.insert(words.end(), {"-d", root, "-b", dialect, "-c", "-recnum", "--rules", "rules.toml"});
      ASSERT_TRUE(exits(runProgram(words, folder.path()), 0));
    };
    run({"tiload", "-d", root, "-tbase.ti"});
    run({"otdrv", "-t2", "-oschema.sql"});
    run({"otdrv", "-t20", "-s@", form});
    run({"otgendb", "-dRULED", "-kschema.sql"});
    run({"otgenload", "-dRULED", "-t@"});
    run({"tigensec", "-dRULED", "-tbase.ti"});
  }
  [[nodiscard]] std::string text(std::string_view file) const { return readFile(folder / file); }
  [[nodiscard]] QueryResult oracleRows() const {
    return decodeOracleLoad(folder / "OTSCRIPT/RULED02.CLT", folder / "OTDATA").contents;
  }

  TempFolder folder;
  FilePath root = writeRulesSample(folder / "source");
};

TEST_F(RulesInFiles, OracleLoadsEveryKindOfColumnInBothForms) {
  for (const char* form : {"-x", "-a"}) {
    generate("ORACLE", form);
    EXPECT_EQ(byColumn(oracleRows()), sampleColumns()) << form;
  }
  EXPECT_TRUE(contains(text("OTSCRIPT/RULED01.CLT"), {"WE8ROMAN8", "SOLD_AS_DATE"}));
}

TEST_F(RulesInFiles, OracleLeavesRoman8OnlyForCharactersThatMayLieOutsideIt) {
  generate("ORACLE", "-x", "item.MEMO.clean = [{ from = 1, to = 255, with = '?' }]");
  EXPECT_TRUE(contains(text("OTSCRIPT/RULED02.CLT"), {"WE8ROMAN8"}));
  EXPECT_EQ(byColumn(oracleRows())["MEMO"], "???|?|");
  generate("ORACLE", "-x", "item.MEMO.clean = [{ from = 1, to = 255, with = '→' }]");
  EXPECT_EQ(byColumn(oracleRows())["MEMO"], "→→→|→|");
}

TEST_F(RulesInFiles, OracleGetsAViewThatFailsRatherThanCutsText) {
  generate("ORACLE");
  EXPECT_TRUE(contains(text("schema.sql"),
                       {"CREATE VIEW RULED.SALES_TEXT", "LISTAGG('/' || NULLIF(MEMO, ' '), '' ON OVERFLOW ERROR)",
                        "WITHIN GROUP (ORDER BY TI_PATH_01, RECNUM), 2)"}));
  EXPECT_TRUE(contains(text("OTCreateSEC.sql"), {"SALES_TEXT TO RULED_1;", "SALES_TEXT TO RULED_3;"}));
  EXPECT_TRUE(lacks(text("OTCreateSEC.sql"), {"SALES_TEXT TO RULED_2", "SOLD_AS_DATE"}));
}

TEST_F(RulesInFiles, SqlServerLoadsEveryKindOfColumnAndItsTriggerUpdatesDerivedOnes) {
  generate("SQL_SERVER");
  EXPECT_EQ(byColumn(decodeBcpFile(folder / "OTSCRIPT/RULED02.CLT", folder / "OTDATA/RULED02.DAT")), sampleColumns());
  EXPECT_TRUE(contains(text("OTLoadDB.GEN"), {"SOLD_AS_DATE = i.SOLD_AS_DATE", "IF UPDATE(RECNUM)"}));
  EXPECT_TRUE(
      contains(text("schema.sql"), {"GO\nCREATE VIEW RULED.SALES_TEXT", "STRING_AGG(CAST(N'/' AS nvarchar(max))",
                                    "WITHIN GROUP (ORDER BY TI_PATH_01, RECNUM), 2,"}));
}

}  // namespace
}  // namespace tf::test
