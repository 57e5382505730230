// The guards of the second edition, on tables that the scripts build and load, so that every loaded value meets them.
#include "core/base/text.h"
#include "image/pipeline/script_runner.h"
#include "support/models/model_builder.h"
#include "support/models/random_database.h"
#include "support/postgres_server.h"

namespace tf::test {
namespace {

// The values are SQL, between bars.
struct GuardedItem {
  std::string name;
  std::string type;
  std::string rule;
  std::string admitted;
  std::string refused;
  // Other engines' types refuse or round these.
  std::string refusedBySqlite;
};

const std::vector<GuardedItem>& guardedItems() {
  static const std::vector<GuardedItem> kItems{
      {"HALF", "I1", "", "-32768|32767|'12'", "", "32768|-32769|1.5|'x'|X'01'"},
      {"TRIPLE", "I3", "", "-140737488355328|140737488355327", "-140737488355329|140737488355328", ""},
      {"LOGICAL", "K1", "", "0|65535", "-1|65536", ""},
      {"SERIAL", "K4", "", "0|9|'18446744073709551615'", "-1|'18446744073709551616'", "'1e3'|''|'1.5'|'1-'|1e30"},
      {"PACKED", "P4", "", "-999|999|NULL", "-1000|1000", ""},
      {"LONGZ", "Z70", "", "5|'-" + std::string(70, '9') + "'", "", "'1" + std::string(70, '0') + "'|'-'|'x'"},
      {"PRICE", "J1", "decimals = 2", "-327.68|327.67|0.1 + 0.2|5", "-327.69|327.68", "1.005|12.3401|'x'|9e999"},
      {"WEALTH", "P16", "decimals = 2", "9999999999999.99|-9999999999999.99|1234567890123.45 + 0.1", "", "1e13"},
      {"DEBT", "I4", "decimals = 2", "'-92233720368547758.08'|'92233720368547758.07'|0.5|7",
       "'-92233720368547758.09'|'92233720368547758.08'", "'1.234'|'.5'|'1..2'|'100000000000000000'"},
      {"TYPED", "X4", "type = 'number', decimals = 2", "9999|-999|99.9|9.99|-0.99|-9.9", "-1000|100.5|10.01|-1.01", ""},
      {"HPREAL", "R2", "", "1e77|-1e77|0.1", "1.2e77|-1.2e77", "'x'"},
      {"LONGREAL", "R4", "", "1e77", "1.2e77", ""},
      {"SINGLE", "E2", "", "3e38|0.1", "", "4e38|9e307"},
      {"SHORT", "X6", "date = 'yymmdd'", "'1950-01-01'|'2049-12-31'|'2000-02-29'|NULL", "'1949-12-31'|'2050-01-01'",
       "'1999-02-29'|'1999-04-31'|'1999-13-01'|'1999-1-1'|'1999-01-01 10:00:00'|19990101|'now'"},
      {"OWNPIVOT", "Z6", "date = 'yy%30mmdd'", "'1930-01-01'|'2029-12-31'", "'1929-12-31'|'2030-01-01'", ""},
      {"LETTERED", "X6", "date = 'aammdd'", "'1900-01-01'|'2259-12-31'", "'1899-12-31'|'2260-01-01'", ""},
      {"WHOLE", "X8", "date = 'yyyymmdd'", "'0001-01-01'|'0300-03-01'|'9999-12-31'", "", "'0000-01-01'"},
      {"MONTHLY", "X4", "date = 'yymm'", "'2049-12-01'", "'2001-02-02'", ""},
      {"YEARLY", "Z4", "date = 'yyyy'", "'9998-01-01'", "'9999-01-01'|'2001-02-01'", ""},
      {"CAL", "I1", "date = 'calendar'", "'1900-01-01'|'2027-12-31'", "'1899-12-31'|'2028-01-01'", ""},
      {"ELAPSED", "I1", "date = 'days-since-1973'", "'1972-12-30'|'1973-01-02'|'2062-09-18'|'1883-04-15'",
       "'1973-01-01'|'1972-12-31'|'2062-09-19'|'1883-04-14'", ""},
      {"UNIX", "K2", "date = 'seconds-since-1970'", "'1970-01-01 00:00:01'|'2106-02-07 06:28:14'",
       "'1970-01-01 00:00:00'|'2106-02-07 06:28:15'|'2001-01-01 00:00:00.5'",
       "'2001-01-01 24:00:00'|'2001-02-30 10:00:00'|'2001-01-01 10:00:60'|'2001-01-01 10:00:00Z'"},
      {"FINE", "I4", "date = 'microseconds-since-1970'", "'9999-12-31 23:59:59.999999'|'2001-01-01 00:00:00.5'",
       "'1970-01-01 00:00:00'", "'2001-01-01 00:00:00.1234567'"},
      {"MINUTES", "X10", "date = 'yymmddhhmi'", "'2049-12-31 23:59:00'", "'2001-01-01 10:00:01'", ""},
      {"ROMAN", "X4", "", "''|'a''\"]'|'éŠ₤■'|'\uFFFD'|'a '", "'it’s'|'€'|'×'|'é©'|'😀'",
       "'abcde'|X'41'|'a' || char(0)|CAST(X'E9' AS TEXT)"},
      {"LATIN", "X2", "charset = 'latin1'", "'×ÿ'", "'Š'|'\uFFFD'", ""},
      {"CLEANED", "X2", "clean = [{ from = 1, to = 31, with = '→' }]", "'é'", "'←'", ""},
      {"GERMAN", "X2", "charset = 'DIN_66003'", "'Äß'|'^-'|'Z_'", "'['|']'|'@'|'é'", ""},
      {"RAWS", "K6", "", "", "", "'abc'|zeroblob(13)"},
  };
  return kItems;
}

// SQL's || does not part two values.
Words valuesIn(const std::string& list) {
  const std::string marked = replaceAll(list, "||", "\n");
  Words values;
  for (const std::string_view value : split(marked, '|')) {
    if (!value.empty()) values.push_back(replaceAll(value, "\n", "||"));
  }
  return values;
}

class Guards : public ScriptTest {
 protected:
  testing::AssertionResult load(const Model& model, const Entries& entries, const std::string& rules) {
    writeFile(folder / "rules.toml", "version = 2\n" + rules);
    root = writeDatabase(folder / "source", model, entries);
    generate(root, "-t2", {"-c", "-recnum", "--rules", folder / "rules.toml"});
    return buildAndLoad();
  }

  // A detail S of all the items. Its entries have each byte throughout, each item's extremes, and random values.
  testing::AssertionResult loadEveryKind() {
    ModelBuilder builder;
    Words fields;
    std::string rules = "[item]\n";
    for (const GuardedItem& item : guardedItems()) {
      builder.item(fields.emplace_back(item.name), item.type);
      if (!item.rule.empty()) rules += fmt::format("{} = {{ {} }}\n", item.name, item.rule);
    }
    const Model model = builder.set("S", SetKind::Detail, fields, 400, 1).build();
    Entries entries(1);
    const auto addEntry = [&](const auto& valueOf) {
      std::string& entry = entries[0].emplace_back();
      for (const Item& item : model.items) entry += valueOf(item);
    };
    for (int byte = 0; byte < 256; ++byte)
      addEntry([&](const Item& item) { return std::string(item.bytes(), static_cast<char>(byte)); });
    addEntry([](const Item& item) { return "\x7F" + std::string(item.bytes() - 1, '\xFF'); });
    addEntry([](const Item& item) { return "\x80" + std::string(item.bytes() - 1, '\0'); });
    addEntry([](const Item& item) { return std::string(item.bytes() - 1, '\xFF') + "\xFE"; });
    addEntry([](const Item& item) { return std::string(item.bytes() - 1, '\x99') + "\x9D"; });
    addEntry([](const Item& item) { return std::string(item.bytes() - 1, '9') + "R"; });
    addEntry([](const Item& item) { return "." + std::string(item.bytes() - 2, '5') + "0"; });
    for (Dice dice(7); entries[0].size() < 400;) addEntry([&](const Item& item) { return randomValue(item, dice); });
    return load(model, entries, rules);
  }

  void expectRefused(const std::string& sql, const std::string& column) const {
    EXPECT_TRUE(contains(upperCase(target.errorOf(sql)), {column + "$FITS"})) << sql;
  }

  FilePath root;
};
SCRIPTS_ON(Guards, Engine::Sqlite, Engine::Postgresql, Engine::Mariadb);

TEST_P(Guards, AdmitWhatAnItemHoldsAndRefuseTheRestByTheColumnsName) {
  ASSERT_TRUE(loadEveryKind());
  const bool isLive = GetParam() != Engine::Mariadb;
  if (isLive) {
    EXPECT_TRUE(exits(step({"otintegrity", "--source", root, "--target", target.address()}), 0));
  }
  for (const GuardedItem& item : guardedItems()) {
    const auto insert = [&](const std::string& value) {
      return fmt::format("INSERT INTO S ({}) VALUES ({})", item.name, value);
    };
    for (const std::string& value : valuesIn(item.admitted)) EXPECT_EQ(target.errorOf(insert(value)), "") << value;
    for (const std::string& value : valuesIn(item.refused)) expectRefused(insert(value), item.name);
    for (const std::string& value : valuesIn(GetParam() == Engine::Sqlite ? item.refusedBySqlite : ""))
      expectRefused(insert(value), item.name);
  }
  if (GetParam() == Engine::Postgresql) {
    for (const char* column : {"WEALTH", "HPREAL", "SINGLE"})
      expectRefused(fmt::format("UPDATE S SET {} = 'NaN'", column), column);
    expectRefused("UPDATE S SET RAWS = '1234567890123'", "RAWS");
  }
  if (!isLive) expectRefused("UPDATE S SET SHORT = '2001-02-00'", "SHORT");
  // It would report any admitted value that does not fit its item.
  if (isLive) {
    EXPECT_TRUE(exits(step({"otintegrity"}), 0));
  }
}

TEST_P(Guards, AKeyHasOneSpellingAndAPartOnlyItsOwnRows) {
  const Model model = ModelBuilder()
                          .item("K", "X4")
                          .item("KIND", "X2")
                          .item("BODY", "X2")
                          .set("M", SetKind::Manual, {"K", "KIND", "BODY"})
                          .build();
  ASSERT_TRUE(load(model, {{"A   N 12", "B   T xy"}},
                   "item.BODY.split = [{ name = 'N', start = 1, length = 2, type = 'zoned', "
                   "when = { item = 'KIND', is = 'N' } }]"));
  expectRefused("INSERT INTO M (K) VALUES ('C ')", "K");
  expectRefused("INSERT INTO M (K, KIND, N) VALUES ('C', 'T', 5)", "N");
  expectRefused("INSERT INTO M (K, KIND, BODY) VALUES ('C', 'N', 'ab')", "BODY");
  EXPECT_EQ(target.errorOf("UPDATE M SET KIND = 'N', N = 5, BODY = NULL WHERE K = 'B'"), "");
}

TEST_P(Guards, TheWidestTablesAndLongestNamesHaveThemToo) {
  const std::string longName(58, 'L');
  const Model model = ModelBuilder()
                          .item("A", "250X2")
                          .item("B", "250X2")
                          .item("C", "250K1")
                          .item("D", "250K1")
                          .set("W", SetKind::Detail, {"A", "B", "C", "D"}, 2, 1)
                          .build();
  ASSERT_TRUE(load(model, {{std::string(2000, '\xC5')}}, fmt::format("item.C.name = '{}'", longName)));
  EXPECT_TRUE(contains(upperCase(target.errorOf("UPDATE W SET B_250 = '€'")), {"$FITS"}));
  EXPECT_TRUE(contains(upperCase(target.errorOf("UPDATE W SET " + longName + "_001 = -1")), {"LLL", "$FITS"}));
  const Outcome unload =
      step({"otdrv", "-d", root, "-b", dialectOf(GetParam()), "-t2", "-owide.sql", "--rules", folder / "rules.toml"});
  const bool isTooWide = GetParam() == Engine::Mariadb;
  EXPECT_EQ(bool(contains(unload.err, {"have no guards"})), isTooWide);
  EXPECT_EQ(target.errorOf("UPDATE W SET D_250 = -1").empty(), isTooWide);
}

TEST_P(Guards, AdmitRandomDirtyDatabasesWithKeysThatFallBackAndFoldedItems) {
  writeFile(folder / "rules.toml", "version = 2");
  for (const unsigned seed : {1U, 2U, 3U}) {
    const RandomDatabase source(folder / std::to_string(seed), seed, seed == 3);
    target.renew();
    generate(source.root, "-t2", {"-c", "-recnum", "--rules", folder / "rules.toml"});
    EXPECT_TRUE(buildAndLoad()) << "seed " << seed;
  }
}

using GuardsOnServer = Guards;
SCRIPTS_ON(GuardsOnServer, Engine::Postgresql);

TEST_P(GuardsOnServer, KnowTheCharactersInEveryEncodingOfTheDatabase) {
  const Model model = ModelBuilder().item("T", "X8").set("S", SetKind::Detail, {"T"}).build();
  root = writeDatabase(folder / "source", model, {{"\xC5\xEB      "}});
  writeFile(folder / "rules.toml", "version = 2");
  PostgresServer& server = PostgresServer::shared();
  for (const char* encoding : {"LATIN9", "WIN1252", "SQL_ASCII"}) {
    SCOPED_TRACE(encoding);
    const std::string url =
        server.url(server.createDatabase(fmt::format("TEMPLATE template0 LOCALE 'C' ENCODING '{}'", encoding)));
    ASSERT_TRUE(exits(step({"otmigrate", root, url, "--rules", folder / "rules.toml"}), 0));
    const auto update = [&](std::string_view text) {
      queryPostgres(url, fmt::format("SET client_encoding = UTF8; UPDATE test.s SET t = '{}'", text));
    };
    update("Ÿé");
    EXPECT_TRUE(throws([&] { update("€"); }, ExitCode::OutputFailed, {"t$fits"}));
    EXPECT_TRUE(exits(step({"otintegrity", "--target", url}), 0));
  }
}

// No Oracle or SQL Server runs here, so this only reads their scripts.
TEST(UnrunGuards, AreWrittenInEachEnginesOwnSql) {
  const TempFolder folder;
  const Model model = ModelBuilder()
                          .item("COUNTED", "I1")
                          .item("SOLD", "X6")
                          .item("A-NAME-OF-16-LTR", "X2")
                          .set("S", SetKind::Detail, {"COUNTED", "SOLD", "A-NAME-OF-16-LTR"})
                          .build();
  const FilePath root = writeDatabase(folder / "source", model, {{"  991231ab"}});
  writeFile(folder / "rules.toml",
            "version = 2\ncharset = 'latin1'\nitem.SOLD.date = 'yymmdd'\nnames.replace.LTR = 'LETTERS_OR_MORE'");
  const auto schemaFor = [&](const std::string& dialect) {
    mustRun({.arguments = {programPath("otdrv"), "-d", root, "-b", dialect, "-t2", "-os.sql", "--rules", "rules.toml"},
             .folder = folder.path()});
    return readFile(folder / "s.sql");
  };
  const std::string oracle = schemaFor("ORACLE");
  EXPECT_TRUE(contains(oracle, {"CONSTRAINT COUNTED$FITS_1 CHECK (COUNTED >= -32768 AND COUNTED <= 32767)",
                                "SOLD >= DATE '1950-01-01' AND SOLD <= DATE '2049-12-31' AND SOLD = TRUNC(SOLD, 'DD')",
                                "\\002F0123456789\\003A", "\\00FF')) IS NULL"}));
  const std::size_t name = oracle.find("A_NAME", oracle.find("SOLD$FITS"));
  EXPECT_EQ(oracle.find(' ', name) - name, 30U);
  const std::string sqlServer = schemaFor("SQL_SERVER");
  EXPECT_TRUE(contains(sqlServer, {"CONSTRAINT SOLD$FITS_1 CHECK (SOLD >= '1950-01-01' AND SOLD <= '2049-12-31')",
                                   "NOT LIKE N'%[^' + NCHAR(1) + N'-' + NCHAR(255) + N']%'"}));
  EXPECT_TRUE(lacks(sqlServer, {"COUNTED$FITS"}));
}

}  // namespace
}  // namespace tf::test
