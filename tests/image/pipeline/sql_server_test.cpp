// No SQL Server runs here: these tests read the generated files.
#include <fmt/core.h>

#include <set>
#include <sstream>

#include "core/dialects/dialect.h"
#include "sql_server_decoder.h"
#include "support/assertions.h"
#include "support/models/model_builder.h"

namespace tf::test {
namespace {

class SqlServerFiles : public testing::Test {
 protected:
  void generate(std::vector<std::string> arguments) const {
    arguments[0] = programPath(arguments[0]);
    mustRun({.arguments = arguments, .folder = folder.path()});
  }
  void unload(const FilePath& root) const {
    generate({"otdrv", "-d", root, "-b", "SQL_SERVER", "-c", "-recnum", "-t20"});
  }
  void build(const FilePath& root) const {
    generate({"otdrv", "-d", root, "-b", "SQL_SERVER", "-c", "-recnum", "-t2", "-oschema.sql"});
    generate({"otgendb", "-d", root.filename(), "-kschema.sql", "-f"});
  }
  [[nodiscard]] std::string depotSecurity() const {
    build(fixtureRoot("depot"));
    generate({"tiload", "-d", fixtureRoot("depot"), "-tdepot.ti"});
    generate({"tigensec", "-dDEPOT", "-tdepot.ti"});
    return readFile(folder / "OTCreateSEC.sql");
  }
  [[nodiscard]] QueryResult decode(const std::string& stem) const {
    return decodeBcpFile(folder / ("OTSCRIPT/" + stem + ".CLT"), folder / ("OTDATA/" + stem + ".DAT"));
  }

  void expectFixture(std::string_view fixture) const {
    unload(fixtureRoot(fixture));
    const std::set<std::string> reals{"WEIGHT", "VOLUME", "RATIO", "YIELD"};
    int number = 0;
    for (const ExpectedSet& set : expectedSets(fixture)) {
      QueryResult found = decode(fmt::format("{}{:02}", fixtureRoot(fixture).filename().string(), ++number));
      for (TextRow& row : found.rows) {
        for (std::size_t i = 0; i < row.size(); ++i) {
          if (reals.contains(found.columns[i])) row[i] = fmt::format("{}", std::stod(row[i]));
        }
      }
      EXPECT_TRUE(sameRows(found, set));
    }
    EXPECT_GE(number, 5);
  }

  TempFolder folder;
};

TEST_F(SqlServerFiles, MusicDecodesToItsExpectedRows) { expectFixture("music"); }
TEST_F(SqlServerFiles, DepotDecodesToItsExpectedRows) { expectFixture("depot"); }

TEST_F(SqlServerFiles, KeptBytesAreThoseOfTheStoredEntries) {
  unload(fixtureRoot("depot"));
  const std::vector<ExpectedSet> sets = expectedSets("depot");
  // Offsets and lengths follow from DEPOT.schema.
  const std::map<std::string, std::pair<std::size_t, std::size_t>> places{
      {"DESC_IMS", {0, 24}}, {"UNIT_COST", {34, 6}}, {"VOLUME", {56, 8}}, {"QTY", {24, 6}}};
  std::set<std::string> columns;
  for (const auto& [stem, set] : {std::pair{"DEPOT01K", &sets[0]}, std::pair{"DEPOT04K", &sets[3]}}) {
    const std::vector<TextRow>& rows = set->contents.rows;
    for (const TextRow& kept : decode(stem).rows) {
      const auto row = std::find_if(rows.begin(), rows.end(), [&](const TextRow& r) { return r.back() == kept[1]; });
      ASSERT_NE(row, rows.end());
      const auto [offset, length] = places.at(kept[2]);
      const std::size_t entry = static_cast<std::size_t>(row - rows.begin()) * (set->entries.size() / rows.size());
      EXPECT_EQ(kept[0], set->table);
      EXPECT_EQ(unhex(kept.back()), set->entries.substr(entry + offset, length)) << kept[2];
      columns.insert(kept[2]);
    }
  }
  EXPECT_EQ(columns.size(), places.size());
}

TEST_F(SqlServerFiles, TerminatorsQuotesAndEmptyStringsStayText) {
  const std::vector<std::string> texts{"a\tb\t", "\t", "'q' \"d\"", "\\N\\t\\", "\r\nGO\r\n", "\\\n", "", " $(x)"};
  Entries entries(1);
  std::vector<TextRow> expected;
  for (const std::string& text : texts) {
    entries[0].push_back(fmt::format("{0:8}{0:8}", text));
    expected.push_back({text, text, std::to_string(expected.size() + 1)});
  }
  const TempFolder source;
  const Model model = ModelBuilder().item("A", "X8").item("B", "X8").set("TEXTS", SetKind::Detail, {"A", "B"}).build();
  unload(writeDatabase(source.path(), model, entries));
  EXPECT_EQ(decode("TEST01").rows, expected);
}

TEST_F(SqlServerFiles, KeywordsAndSqlcmdCommandsNameNoColumn) {
  const std::vector<std::string> words{"GO", "QUIT", "RESET", "KEY", "USE", "END", "TRANSACTION", "PERCENT"};
  ModelBuilder builder;
  for (const std::string& word : words) builder.item(word, "X2");
  const TempFolder source;
  build(writeDatabase(source.path(), builder.set("WORDS", SetKind::Detail, words).build(), {{}}));
  const std::string schema = readFile(folder / "schema.sql");
  for (const std::string& word : words) EXPECT_TRUE(contains(schema, {"\n  " + word + "_IMS nvarchar(2)"}));
}

TEST(SqlServerLiteral, HoldsNoLineEnd) {
  EXPECT_EQ(sqlServerDialect().quoted("a'\\\nGO\r"), R"(N'a''\' + NCHAR(10) + N'GO' + NCHAR(13) + N'')");
}

TEST_F(SqlServerFiles, DepotsGrantsFollowItsClassListsInModeOne) {
  // PARTS and ORDER are (11,13/12), UNIT-COST (13/12), QTY (13,12/11) and TOKENS (/). The rest have no lists.
  // Nobody updates a master's key, and nobody is granted kept bytes, rejects or passwords.
  const std::string parts =
      "UNIT_COST_2, ON_HAND_001, ON_HAND_002, ON_HAND_003, ON_HAND_004, WEIGHT, VOLUME, RATIO, YIELD, SERIAL";
  std::set<std::string> expected;
  const auto grant = [&](int number, const std::string& table, const std::string& rights) {
    expected.insert(fmt::format("GRANT {} ON DEPOT.{} TO DEPOT_{};", rights, table, number));
  };
  grant(11, "PARTS", "SELECT (DESC_IMS, PART_, SIZE_IMS, " + parts + ", IMAXSOFT13_SEQ_NO)");
  grant(11, "ORDER_IMS", "SELECT, UPDATE (QTY)");
  grant(12, "PARTS", "SELECT, UPDATE (DESC_IMS, SIZE_IMS, UNIT_COST, " + parts + "), INSERT, DELETE");
  grant(12, "ORDER_IMS",
        "SELECT, UPDATE (PART_, BIN, DATE_IMS, DUE_DATE, QTY, TOTAL, TICKET, BALANCE, ADDRESS_001, ADDRESS_002), "
        "INSERT, DELETE");
  grant(13, "PARTS", "SELECT");
  grant(13, "ORDER_IMS", "SELECT");
  for (const int number : {11, 12, 13}) {
    for (const char* table : {"BINS", "DATES", "NOTES", "UNUSED", "OT_DATABASE", "OT_DOCUMENT"})
      grant(number, table, "SELECT");
  }
  std::set<std::string> found;
  std::istringstream script(depotSecurity());
  for (std::string line; std::getline(script, line);) {
    if (line.starts_with("GRANT")) found.insert(line);
  }
  EXPECT_EQ(found, expected);
}

TEST_F(SqlServerFiles, ALoginAndItsUserAreMadeInOneTransaction) {
  EXPECT_TRUE(contains(depotSecurity(), {"GO\nBEGIN TRANSACTION;\nDROP USER IF EXISTS DEPOT_12;\n",
                                         "CREATE LOGIN DEPOT_12 WITH PASSWORD = N'BUY''ER'",
                                         "FOR LOGIN DEPOT_12 WITH DEFAULT_SCHEMA = DEPOT;\nCOMMIT;\nGO\n"}));
}

TEST_F(SqlServerFiles, AScriptWithNoDatabaseStopsBeforeAnyClientRuns) {
  build(fixtureRoot("music"));
  const Command command{.arguments = {folder / "OTBuildDB.EXECUTE"},
                        .environment = {{"SQLCMDSERVER", ""}, {"SQLCMDDBNAME", ""}},
                        .folder = folder.path()};
  EXPECT_TRUE(exits(run(command), 2, {"set OT_TARGET to SERVER/DATABASE"}));
}

}  // namespace
}  // namespace tf::test
