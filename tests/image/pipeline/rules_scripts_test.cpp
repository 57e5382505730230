#include "core/base/text.h"
#include "image/pipeline/rules_sample.h"
#include "image/pipeline/script_runner.h"

namespace tf::test {
namespace {

enum class Route { ByScripts, ByOtmigrate };

class RulesDownstream : public ScriptTest {
 protected:
  // Roles outlive a PostgreSQL database's tests, so each test frees their names.
  void TearDown() override {
    target.logOnAs({});
    if (GetParam() == Engine::Postgresql) target.query("DROP SCHEMA IF EXISTS ruled CASCADE");
  }

  [[nodiscard]] std::vector<Route> routes() const {
    return GetParam() == Engine::Mariadb ? std::vector{Route::ByScripts}
                                         : std::vector{Route::ByScripts, Route::ByOtmigrate};
  }

  testing::AssertionResult load(Route route, const FilePath& root, std::string_view rules, bool withRoles = false) {
    const FilePath file = folder / "rules.toml";
    writeFile(file, rules);
    if (route == Route::ByScripts) {
      generate(root, "-t2", {"-c", "-recnum", "--rules", file});
      const testing::AssertionResult loaded = buildAndLoad();
      return loaded && withRoles ? exits(step({"./OTCreateSEC.EXECUTE"}), 0) : loaded;
    }
    target.useSchema(lowerCase(root.filename().string()));
    Words words{"otmigrate", root, target.address(), "--replace", "--rules", file};
    if (withRoles) words.emplace_back("--security");
    return exits(step(words), 0);
  }

  // A detail N of a key K, a number L and a line T. K is a search item, and G, its copy, is not.
  FilePath linesOf(const std::vector<std::array<std::string, 3>>& lines) {
    const Model model = ModelBuilder()
                            .item("K", "X2")
                            .item("G", "X2")
                            .item("L", "Z4")
                            .item("T", "X80")
                            .set("KS", SetKind::Automatic, {"K"})
                            .set("N", SetKind::Detail, {"K>KS", "G", "L", "T"})
                            .build();
    Entries entries(2);
    for (const auto& [key, number, line] : lines)
      entries[1].push_back(fmt::format("{0:2}{0:2}{1}{2:80}", key, number, line));
    return writeDatabase(folder / "lines", model, entries);
  }

  void expectQuiet(const Words& words) const {
    const Outcome outcome = step(words);
    EXPECT_TRUE(exits(outcome, 0));
    EXPECT_TRUE(lacks(outcome.err, {"warning:", "fault:"}));
  }

  FilePath depot = fixtureRoot("depot");
  std::string depotRules = readFile(depot.parent_path() / "rules.toml");
};
SCRIPTS_ON(RulesDownstream, Engine::Sqlite, Engine::Postgresql, Engine::Mariadb);

std::string expectedDepotNotes() {
  std::map<std::string, std::map<int, std::string>> lines;
  const std::vector<ExpectedSet> sets = expectedSets("depot");
  for (const TextRow& row : sets.at(4).contents.rows) lines[row[0]][std::stoi(row[1])] = row[2];
  Words notes;
  for (const auto& [part, numbered] : lines) {
    Words texts;
    for (const auto& [number, text] : numbered) texts.push_back(text);
    notes.push_back(part + "|" + join(texts, "\n"));
  }
  return join(notes, " ");
}

TEST_P(RulesDownstream, DepotGetsItsNotesDatesAndMoney) {
  const std::vector<ExpectedSet> sets = expectedSets("depot");
  Words costs;
  for (const TextRow& row : sets[0].contents.rows)
    costs.push_back(row[3] == kNull ? row[3] : fmt::format("{:.2f}", std::stod(row[3]) / 100));
  for (const Route route : routes()) {
    target.renew();
    ASSERT_TRUE(load(route, depot, depotRules));
    EXPECT_EQ(target.text("SELECT * FROM NOTES_TEXT ORDER BY 1"), expectedDepotNotes());
    EXPECT_EQ(target.text("SELECT UNIT_COST FROM PARTS ORDER BY IMAXSOFT13_SEQ_NO"), join(costs, " "));
    EXPECT_EQ(target.text("SELECT * FROM (SELECT DATE_IMS, DATE_AS_DATE FROM DATES) d\n"
                          "WHERE DATE_IMS IN ('', '000000', '990230', '999999', 'A00229') ORDER BY 1"),
              "|<null> 000000|<null> 990230|<null> 999999|<null> A00229|2000-02-29");
  }
}

TEST_P(RulesDownstream, DerivedColumnsFollowPlainSql) {
  const FilePath root = linesOf({{"11", "0001", "a"}});
  ASSERT_TRUE(load(Route::ByScripts, root, R"(
    item.K.split = [
      { name = "TENS", start = 1, length = 1, type = "zoned" },
      { name = "UNIT", start = 2, length = 1 },
    ])"));
  target.query("INSERT INTO N (K, G, L, T) VALUES ('Jé', '', 2, 'b')");
  target.query("UPDATE N SET K = 'x7' WHERE T = 'a'");
  EXPECT_EQ(target.text("SELECT K, TENS, UNIT FROM N ORDER BY T"), "x7|<null>|7 Jé|-1|é");
  EXPECT_EQ(target.text("SELECT K, TENS, UNIT FROM KS ORDER BY K"), "11|1|1 Jé|-1|é x7|<null>|7");
}

TEST_P(RulesDownstream, NotesKeepBlankLinesAndFollowTheValueOfTheirOrderItem) {
  // L is -0.10, -0.02, 0.09, 2.00, 10.00 and NULL in turn, so neither text nor record order will do.
  const FilePath root = linesOf({{"A", "1000", "e"},
                                 {"A", "0200", "d"},
                                 {"A", "000K", "b"},
                                 {"A", "001}", "a"},
                                 {"A", "0009", ""},
                                 {"A", "    ", ""},
                                 {"B", "0001", ""}});
  for (const char* key : {"'K'", "'G'", "['K', 'G']"}) {
    for (const std::string separator : {"", "'\\\n$body$ %"}) {
      SCOPED_TRACE(key + separator);
      ASSERT_TRUE(load(
          routes().back(), root,
          fmt::format(
              "item.L.decimals = 2\nset.N.notes = {{ text = 'T', key = {}, order = ['L', 'L'], separator = \"{}\" }}",
              key, replaceAll(replaceAll(separator, "\\", "\\\\"), "\n", "\\n"))));
      EXPECT_EQ(target.text("SELECT T FROM N_TEXT ORDER BY T DESC"),
                join({"", "a", "b", "", "d", "e"}, separator) + " ");
      if (GetParam() != Engine::Mariadb) expectQuiet({"otintegrity"});
    }
  }
}

TEST_P(RulesDownstream, LongNotesAreWholeOrNull) {
  const std::string line(80, 'x');
  ASSERT_TRUE(load(Route::ByScripts, linesOf({15, {"A", "0001", line}}), "set.N.notes.text = 'T'"));
  EXPECT_EQ(target.text("SELECT T FROM N_TEXT"), join(Words(15, line), "\n"));
  if (GetParam() != Engine::Mariadb) return;
  EXPECT_EQ(target.text("SET group_concat_max_len = 1024; SELECT T FROM N_TEXT"), kNull);
}

TEST_P(RulesDownstream, AViewGoesWithTheRulesThatMadeIt) {
  const FilePath root = linesOf({{"A", "0001", "a"}});
  for (const Route route : routes()) {
    for (const std::string view : {"ONE", "ONE", "TWO", ""}) {
      ASSERT_TRUE(
          load(route, root, view.empty() ? "version = 1" : "set.N.notes = { text = 'T', view = '" + view + "' }"));
      for (const char* name : {"ONE", "TWO"})
        EXPECT_EQ(target.errorOf(fmt::format("SELECT * FROM {}", name)).empty(), name == view) << name;
    }
  }
}

TEST_P(RulesDownstream, AnothersViewOfTheSameNameIsNeverDropped) {
  const FilePath root = linesOf({{"A", "0001", "a"}});
  ASSERT_TRUE(load(Route::ByScripts, root, "version = 1"));
  target.query("CREATE VIEW N_TEXT AS SELECT 7 AS MINE");
  for (const Route route : routes()) {
    const testing::AssertionResult loaded = load(route, root, "set.N.notes.text = 'T'");
    EXPECT_FALSE(loaded);
    EXPECT_TRUE(contains(upperCase(loaded.message()), {"N_TEXT"}));
    EXPECT_EQ(target.text("SELECT MINE, T FROM N_TEXT, N"), "7|a");
  }
}

TEST_P(RulesDownstream, AViewOnTheNotesSurvivesAReloadAndStopsAReplace) {
  ASSERT_TRUE(load(Route::ByScripts, depot, depotRules));
  target.query("CREATE VIEW MINE AS SELECT * FROM NOTES_TEXT");
  ASSERT_TRUE(exits(step({"./OTLoadDB.EXECUTE"}), 0));
  if (GetParam() != Engine::Mariadb) {
    const Outcome refused = step({"otmigrate", depot, target.address(), "--replace"});
    EXPECT_NE(refused.status, 0);
    EXPECT_TRUE(contains(upperCase(refused.err), {"MINE"}));
    EXPECT_TRUE(lacks(upperCase(refused.err), {"NOTES_TEXT"}));
  }
  EXPECT_EQ(step({"./OTBuildDB.EXECUTE"}).status != 0, GetParam() == Engine::Postgresql);
  ASSERT_TRUE(exits(step({"./OTLoadDB.EXECUTE"}), 0));
  EXPECT_EQ(target.text("SELECT * FROM MINE ORDER BY 1"), expectedDepotNotes());
}

TEST_P(RulesDownstream, ScriptsRefuseToLeaveARenamedTableBehind) {
  const FilePath root = linesOf({{"A", "0001", "a"}});
  ASSERT_TRUE(load(Route::ByScripts, root, "version = 1"));
  const std::string renamed = "an earlier build gave M another name";
  // On a server, the check meets the old table's foreign key first.
  EXPECT_TRUE(contains(load(Route::ByScripts, root, "set.N.name = 'M'").message(),
                       {GetParam() == Engine::Sqlite ? renamed : "is not among the new tables"}));
  EXPECT_EQ(state(), "complete");
  target.query("DROP TABLE N");
  EXPECT_TRUE(contains(buildAndLoad().message(), {renamed}));
  target.query(fmt::format("DELETE FROM {}TISET WHERE TABLE_NAME = 'N'", GetParam() == Engine::Sqlite ? "" : "OT."));
  EXPECT_TRUE(buildAndLoad());
}

TEST_P(RulesDownstream, DataUnloadedUnderOtherRulesIsRefused) {
  ASSERT_TRUE(load(Route::ByScripts, depot, depotRules));
  for (const std::string& other :
       {std::string("version = 1"), "pivot = 1900\n" + replaceAll(depotRules, "version = 1", ""),
        replaceAll(depotRules, "decimals = 2", "decimals = 3")}) {
    writeFile(folder / "other.toml", other);
    ASSERT_TRUE(exits(step({"otdrv", "-d", depot, "-t20", "-c", "-recnum", "-b", dialectOf(GetParam()), "--rules",
                            folder / "other.toml"}),
                      0));
    EXPECT_TRUE(exits(step({"./OTLoadDB.EXECUTE"}), 3, {"other options or rules"}));
  }
  EXPECT_EQ(state(), "complete");
}

TEST_P(RulesDownstream, EveryKindOfRuleLoadsAndPassesTheChecks) {
  const FilePath root = writeRulesSample(folder / "source");
  for (const Route route : routes()) {
    ASSERT_TRUE(load(route, root, kSampleRules, GetParam() != Engine::Sqlite));
    EXPECT_EQ(byColumn(target.query("SELECT * FROM SALES ORDER BY RECNUM")), sampleColumns());
    const bool isLive = GetParam() != Engine::Mariadb;
    if (isLive) {
      expectQuiet({"otintegrity", "--source", root, "--target", target.address()});
      expectQuiet({"otanalyzer", "--target", target.address()});
    }
    target.query(
        "INSERT INTO SALES (SOLD) VALUES ('010203'); INSERT INTO SALES (SOLD, SOLD_AS_DATE, SEEN, COST, MEMO, KIND, "
        "B_INT) "
        "VALUES ('991231', '1999-12-31', '2001-02-03 04:05:06', 1.5, '€', 'I', 5)");
    EXPECT_EQ(target.text("SELECT * FROM SALES_TEXT ORDER BY 1"), "000000| 010203| 991231|€→z/é/€");
    if (!isLive) continue;
    expectQuiet({"otintegrity"});
    EXPECT_TRUE(
        exits(step({"otanalyzer", "--target", target.address()}), 0, {"SALES has 5 rows, and was loaded with 3"}));
  }
}

using RulesAndRoles = RulesDownstream;
SCRIPTS_ON(RulesAndRoles, Engine::Postgresql, Engine::Mariadb);

TEST_P(RulesAndRoles, ViewsAndDerivedColumnsFollowTheRightsToTheirItems) {
  const FilePath root = writeRulesSample(folder / "source");
  const auto expectDenied = [&](const std::string& sql) {
    EXPECT_TRUE(contains(target.errorOf(sql), {"denied"})) << sql;
  };
  for (const Route route : routes()) {
    target.logOnAs({});
    ASSERT_TRUE(load(route, root, kSampleRules, true));
    const auto become = [&](const std::string& role) {
      target.logOnAs({GetParam() == Engine::Postgresql ? lowerCase(role) : role, "WORD"});
    };
    become("RULED_2");
    EXPECT_EQ(target.text("SELECT MAX(COST) FROM SALES"), "100.00");
    for (const char* sql :
         {"SELECT SOLD_AS_DATE FROM SALES", "SELECT SOLD_AS_DATE FROM DAYS", "SELECT 1 FROM SALES_TEXT"})
      expectDenied(sql);
    become("RULED_3");
    EXPECT_EQ(target.text("SELECT MEMO FROM SALES_TEXT WHERE SOLD = '991231'"), "€→z/é");
    become("RULED_1");
    target.query(
        "INSERT INTO SALES (SOLD) VALUES ('010203');"
        "UPDATE SALES SET SOLD = '010204', SOLD_AS_DATE = '2001-02-04' WHERE SOLD = '010203'");
    expectDenied("UPDATE DAYS SET SOLD_AS_DATE = NULL");
  }
}

using RulesAndIntegrity = RulesDownstream;
SCRIPTS_ON(RulesAndIntegrity, Engine::Sqlite, Engine::Postgresql);

TEST_P(RulesAndIntegrity, AMissingOrChangedViewIsAFault) {
  ASSERT_TRUE(
      load(Route::ByOtmigrate, writeRulesSample(folder / "source"), kSampleRules, GetParam() != Engine::Sqlite));
  if (GetParam() == Engine::Postgresql) {
    target.query("GRANT SELECT (MEMO) ON SALES_TEXT TO RULED_2; REVOKE ALL ON SALES_TEXT FROM RULED_3");
    EXPECT_TRUE(
        exits(step({"otintegrity"}), 1,
              {"RULED_2 has, beyond the class lists, SELECT on SALES_TEXT", "RULED_3 lacks SELECT on SALES_TEXT"}));
  }
  target.query("DROP VIEW SALES_TEXT");
  const Outcome missing = step({"otintegrity"});
  EXPECT_TRUE(exits(missing, 1, {"the view SALES_TEXT is missing"}));
  EXPECT_TRUE(lacks(missing.err, {"lacks"}));
  target.query(
      fmt::format("CREATE VIEW SALES_TEXT AS SELECT SOLD, {} AS MEMO FROM SALES GROUP BY SOLD",
                  GetParam() == Engine::Sqlite ? "group_concat(MEMO, '/')" : "string_agg(MEMO, '/' ORDER BY RECNUM)"));
  EXPECT_TRUE(exits(step({"otintegrity"}), 1, {"the view SALES_TEXT does not have the text"}));
}

TEST_P(RulesAndIntegrity, ADerivedColumnFollowsItsKeyAndAnyOtherValueIsAWarning) {
  ASSERT_TRUE(load(Route::ByOtmigrate, writeRulesSample(folder / "source"), kSampleRules));
  target.query("UPDATE SALES SET SOLD = '010203' WHERE RECNUM = 2");
  EXPECT_TRUE(lacks(step({"otintegrity"}).err, {"SOLD_AS_DATE"}));
  target.query("UPDATE SALES SET SOLD_AS_DATE = '1999-12-31' WHERE RECNUM = 2");
  EXPECT_TRUE(exits(step({"otintegrity"}), 0, {"warning", "SOLD_AS_DATE", "the key beside it gives", "2001-02-03"}));
}

}  // namespace
}  // namespace tf::test
