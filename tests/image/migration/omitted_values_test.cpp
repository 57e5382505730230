// What a program reads for the columns that a plain INSERT leaves out.
#include "support/assertions.h"
#include "support/models/model_builder.h"

namespace tf::test {
namespace {

class OmittedTest : public EngineTest {
 protected:
  // A detail S of the items K (X2) and V.
  FilePath databaseOf(std::string_view type, const std::vector<std::string>& entries) {
    const Model model = ModelBuilder().item("K", "X2").item("V", type).set("S", SetKind::Detail, {"K", "V"}).build();
    return writeDatabase(folder / std::to_string(++databases_), model, {entries});
  }
  void load(std::string_view type, const std::vector<std::string>& entries, const std::string& rules = "") {
    writeFile(folder / "rules.toml", rules);
    target.useSchema("test");
    ASSERT_TRUE(exits(migrate(databaseOf(type, entries), {"--replace", "--rules", folder / "rules.toml"}), 0));
  }
  // The bytes of V in a new row that names only K.
  std::string omitted(const std::string& key = "N") {
    const std::size_t before = exportRaw("S").out.size();
    target.query(fmt::format("INSERT INTO S (K) VALUES ('{}')", key));
    const Outcome raw = exportRaw("S");
    EXPECT_TRUE(exits(raw, 0));
    EXPECT_TRUE(exits(runProgram({"otintegrity", "--target", target.address(), "--strict"}), 0));
    return raw.out.substr(before + 2);
  }

 private:
  unsigned databases_ = 0;
};
using Omitted = OmittedTest;
INSTANTIATE_TEST_SUITE_P(On, Omitted, testing::Values(Engine::Sqlite, Engine::Postgresql),
                         testing::PrintToStringParamName());

TEST_P(Omitted, ANumberIsZeroThoughItsColumnTakesNull) {
  load("P8", {"A     ", "B     ", "C " + unhex("0000123C")}, "item.V.decimals = 2");
  EXPECT_EQ(omitted(), unhex("0000000C"));
  EXPECT_EQ(target.text("SELECT V FROM S ORDER BY K"), "<null> <null> 1.23 0.00");
  load("E2", {"A " + unhex("7FC00000"), "B " + unhex("7FC00000")});
  EXPECT_EQ(omitted(), unhex("00000000"));
}

TEST_P(Omitted, ANumberIsStillZeroAfterASyncHasLetItsColumnTakeNull) {
  load("Z4", {"A 0012"});
  ASSERT_TRUE(exits(runProgram({"otsync", databaseOf("Z4", {"A 0012", "B     ", "C     "}), target.address()}), 0));
  EXPECT_EQ(target.text("SELECT V FROM S ORDER BY K"), "12 <null> <null>");
  EXPECT_EQ(omitted(), "0000");
}

TEST_P(Omitted, APartWithAConditionReadsAsZeroWhereItApplies) {
  const std::string rules =
      "item.V.split = [{ name = 'AMOUNT', start = 1, length = 4, type = 'packed', when = { item = 'K', is = 'N' } }]";
  const std::vector<std::string> entries{"N     ", "N     ", "N " + unhex("0000123C"), "T text"};
  load("X4", entries, rules);
  EXPECT_EQ(exportRaw("S").out, entries[0] + entries[1] + entries[2] + entries[3]);
  EXPECT_EQ(omitted("N"), unhex("0000000C"));
  EXPECT_EQ(omitted("T"), "    ");
}

TEST_P(Omitted, ADateIsNoDateAndNeverAnImpossibleOne) {
  load("X6", {"A 000000", "B 000000", "C 991231"}, "item.V.date = 'yymmdd'");
  EXPECT_EQ(omitted(), "000000");
  load("X6", {"A 990230", "B 990230", "C 991231"}, "item.V.date = 'yymmdd'");
  EXPECT_EQ(omitted(), "      ");
}

TEST(OmittedInScripts, ANumberThatTakesNullDefaultsToZeroInEveryDialect) {
  const TempFolder folder;
  const Model model = ModelBuilder().item("K", "X2").item("V", "Z4").set("S", SetKind::Detail, {"K", "V"}).build();
  const FilePath root = writeDatabase(folder / "db", model, {{"A     ", "B 0012"}});
  const auto tableIn = [&](const std::string& dialect) {
    EXPECT_TRUE(exits(runProgram({"otdrv", "-d", root, "-b", dialect, "-t2", "-o", dialect}, folder.path()), 0));
    const std::string script = readFile(folder / dialect);
    const std::size_t start = script.rfind("CREATE TABLE", script.find("\n  V "));
    return script.substr(start, script.find(';', start) - start);
  };
  EXPECT_TRUE(contains(tableIn("ORACLE"), {"V NUMBER(4) DEFAULT 0,"}));
  EXPECT_TRUE(contains(tableIn("SQL_SERVER"), {"V smallint DEFAULT 0 NULL,"}));
  EXPECT_TRUE(contains(tableIn("POSTGRESQL"), {"V smallint DEFAULT 0,"}));
  EXPECT_TRUE(contains(tableIn("SQLITE"), {"V INTEGER DEFAULT 0,"}));
  const TestDatabase mariadb(Engine::Mariadb, "");
  mariadb.query("CREATE DATABASE IF NOT EXISTS TEST; " + tableIn("MYSQL"));
  mariadb.query("INSERT INTO TEST.S (K, IMAXSOFT13_SEQ_NO) VALUES ('A', 1); INSERT INTO TEST.S VALUES ('B', NULL, 2)");
  EXPECT_EQ(mariadb.text("SELECT V FROM TEST.S ORDER BY K"), "0 <null>");
}

}  // namespace
}  // namespace tf::test
