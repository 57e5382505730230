#include "support/assertions.h"
#include "support/models/model_builder.h"

namespace tf::test {
namespace {

class RulesTest : public EngineTest {
 protected:
  // Every migration here is verified by the product, and then exported and held against the source's own bytes.
  Outcome migrateWith(const FilePath& root, const std::string& rules) {
    writeFile(folder / "rules.toml", rules);
    target.useSchema(root.filename());
    Outcome outcome = migrate(root, {"--rules", folder / "rules.toml", "--replace"});
    for (int set = 1; outcome.status == 0; ++set) {
      const Outcome source = runProgram({"otexport", root, "--set", std::to_string(set), "--format", "raw"});
      if (source.status != 0) break;
      EXPECT_EQ(toHex(asBytes(exportRaw(std::to_string(set)).out)), toHex(asBytes(source.out))) << "set " << set;
    }
    return outcome;
  }

  // A detail S of one item V, with these values.
  FilePath valuesOf(std::string_view type, const std::vector<std::string>& values) {
    const Model model = ModelBuilder().item("V", type).set("S", SetKind::Detail, {"V"}).build();
    return writeDatabase(folder / std::to_string(++databases_), model, {values});
  }
  [[nodiscard]] std::string column(const std::string& columns = "V") const {
    return target.text("SELECT " + columns + " FROM S ORDER BY IMAXSOFT13_SEQ_NO");
  }
  [[nodiscard]] std::string reasons() const { return target.text("SELECT SEQ_NO, REASON FROM OT_KEPT ORDER BY 1"); }

 private:
  unsigned databases_ = 0;
};
using Rules = RulesTest;
INSTANTIATE_TEST_SUITE_P(On, Rules, testing::Values(Engine::Sqlite, Engine::Postgresql),
                         testing::PrintToStringParamName());

TEST_P(Rules, DepotGetsItsDatesAndMoney) {
  const Outcome outcome =
      migrateWith(fixtureRoot("depot"), readFile(fixtureRoot("depot").parent_path() / "rules.toml"));
  ASSERT_TRUE(exits(outcome, 0, {"DATE_AS_DATE beside it", "impossible date"}));
  const auto dateOf = [&](std::string_view stored) {
    return target.text(fmt::format("SELECT DISTINCT DATE_AS_DATE FROM DATES WHERE DATE_IMS = '{}'", stored));
  };
  EXPECT_EQ(dateOf("A00229"), "2000-02-29");
  for (const char* none : {"990230", "000000", "999999", ""}) EXPECT_EQ(dateOf(none), kNull) << none;
  for (const char* key : {"DATE_IMS", "DUE_DATE"}) {
    EXPECT_EQ(
        target.text(fmt::format("SELECT o.{} FROM ORDER_IMS o ORDER BY o.IMAXSOFT13_SEQ_NO",
                                key[1] == 'A' ? "DATE_AS_DATE" : "DUE_DATE_AS_DATE")),
        target.text(fmt::format(
            "SELECT d.DATE_AS_DATE FROM ORDER_IMS o JOIN DATES d ON d.DATE_IMS = o.{} ORDER BY o.IMAXSOFT13_SEQ_NO",
            key)));
  }
  const QueryResult plain = expectedSets("depot")[0].contents;
  const QueryResult costs = target.query("SELECT UNIT_COST FROM PARTS ORDER BY IMAXSOFT13_SEQ_NO");
  for (std::size_t i = 0; i < plain.rows.size(); ++i) {
    const std::string& cents = plain.rows[i][3];
    EXPECT_EQ(costs.rows.at(i)[0], cents == kNull ? cents : fmt::format("{:.2f}", std::stod(cents) / 100));
  }
  EXPECT_TRUE(contains(target.text("SELECT CONTENT FROM OT_DOCUMENT WHERE DOCUMENT_NAME = 'rules'"), {"decimals = 2"}));
}

TEST_P(Rules, DatesBecomeDatesOrNull) {
  const FilePath root =
      valuesOf("X6", {"491231", "500101", "      ", "      ", "000000", "999999", "990230", "ab\x01   "});
  ASSERT_TRUE(
      exits(migrateWith(root, "[item.V]\ndate = 'yymmdd'"), 0, {"warning: S, column V: 2 values", "impossible date"}));
  EXPECT_EQ(column(), "2049-12-31 1950-01-01 <null> <null> <null> <null> <null> <null>");
  EXPECT_EQ(reasons(), "5|no date 6|no date 7|impossible date 8|impossible date");
  ASSERT_TRUE(exits(migrateWith(root, "pivot = 1900\n[item.V]\ndate = 'YYMMDD'"), 0));
  EXPECT_TRUE(column().starts_with("1949-12-31 1950-01-01"));

  target.query("DELETE FROM S; INSERT INTO S (V) VALUES ('1999-07-04'), (NULL)");
  EXPECT_EQ(exportRaw("S").out, "990704      ");
  target.query("INSERT INTO S (V) VALUES ('2001-01-01')");
  EXPECT_TRUE(exits(runProgram({"otexport", target.address(), "--set", "S", "--format", "raw"}, folder.path()), 1,
                    {"does not fit"}));
}

TEST_P(Rules, DatesInNumbersAndWithTimes) {
  ASSERT_TRUE(exits(migrateWith(valuesOf("K1", {unhex("C83C"), unhex("0000")}), "item.V.date = 'calendar'"), 0));
  EXPECT_EQ(column(), "2000-02-29 <null>");
  ASSERT_TRUE(exits(migrateWith(valuesOf("P12", {unhex("00018991231C"), unhex("00020240229F"), unhex("00020240229C")}),
                                "item.V.date = 'ccyymmdd'"),
                    0));
  EXPECT_EQ(column(), "1899-12-31 2024-02-29 2024-02-29");
  EXPECT_EQ(reasons(), "2|sign style");
  ASSERT_TRUE(exits(migrateWith(valuesOf("I2", {unhex("00015181")}), "item.V.date = 'seconds-since-1970'"), 0));
  EXPECT_EQ(column(), "1970-01-02 00:00:01");
}

TEST_P(Rules, DecimalsAreExactAtEveryWidth) {
  ASSERT_TRUE(exits(
      migrateWith(valuesOf("I1", {unhex("8000"), unhex("FFFF"), unhex("0000"), unhex("2710")}), "item.V.decimals = 2"),
      0));
  EXPECT_EQ(column(), "-327.68 -0.01 0.00 100.00");
  target.query("DELETE FROM S; INSERT INTO S (V) VALUES (1.5), (-2)");
  EXPECT_EQ(exportRaw("S").out, unhex("0096FF38"));
  ASSERT_TRUE(exits(
      migrateWith(valuesOf("Z24", {"12345678901234567890123M", "00000000000000000000000}"}), "item.V.decimals = 5"),
      0));
  EXPECT_EQ(column(), "-1234567890123456789.01234 0.00000");
  ASSERT_TRUE(exits(migrateWith(valuesOf("P4", {unhex("012C")}), "item.V.decimals = 9"), 0));
  EXPECT_EQ(column(), "0.000000012");
}

TEST_P(Rules, AnItemCanBeRetyped) {
  ASSERT_TRUE(exits(migrateWith(valuesOf("R2", {unhex("3FC00000")}), "item.V.type = 'ieee-real'"), 0));
  EXPECT_EQ(column(), "1.5");
  const FilePath text = valuesOf("X2", {unhex("123D"), "  "});
  for (const auto& [type, values] : {std::pair("P", "-123 <null>"), {"signed", "4669 8224"}, {"binary", "123D 2020"}}) {
    ASSERT_TRUE(exits(migrateWith(text, fmt::format("item.V.type = '{}'", type)), 0));
    EXPECT_EQ(column(), values);
  }
}

TEST_P(Rules, TextBecomesANumberHoweverItIsJustified) {
  const FilePath root =
      valuesOf("X6", {"12    ", "7     ", "-3    ", "   45-", "000089", "      ", "n/a   ", "1.5   "});
  ASSERT_TRUE(exits(migrateWith(root, "item.V.type = 'number'"), 0));
  EXPECT_EQ(column(), "12 7 -3 -45 89 <null> <null> <null>");
  ASSERT_TRUE(exits(migrateWith(root, "item.V = { type = 'number', decimals = 1 }"), 0));
  EXPECT_EQ(column(), "12.0 7.0 -3.0 -45.0 89.0 <null> <null> 1.5");
}

TEST_P(Rules, CharactersCanBeCleanedAndReadInAnotherSet) {
  const FilePath root = valuesOf("X4", {"a\tb\x1B", "\xE9[\x7F "});
  ASSERT_TRUE(
      exits(migrateWith(root, "charset = 'latin1'\nclean = [{ from = 0, to = 31 }, { from = 127, with = '' }]"), 0));
  EXPECT_EQ(column(), "a b é[");
  EXPECT_EQ(reasons(), "1|cleaned 2|cleaned");
  ASSERT_TRUE(exits(migrateWith(valuesOf("X4", {"[~]a"}), "item.V.charset = 'ISO646-DE'"), 0));
  EXPECT_EQ(column(), "ÄßÜa");
  EXPECT_EQ(reasons(), "");
}

TEST_P(Rules, ASplitCoversEveryByte) {
  const FilePath root = valuesOf("X8", {"AB" + unhex("123C") + "rest"});
  ASSERT_TRUE(exits(
      migrateWith(root, "item.V.split = [{ name = 'amount', start = 3, length = 2, type = 'P', decimals = 1 }]"), 0));
  EXPECT_EQ(column("AMOUNT, V_1_2, V_5_8"), "12.3|AB|rest");
}

TEST_P(Rules, AConditionChoosesTheColumnsThatHoldAValue) {
  const Model model =
      ModelBuilder().item("PART", "X6").item("KIND", "I1").set("S", SetKind::Detail, {"PART", "KIND"}).build();
  const FilePath root = writeDatabase(
      folder.path(), model,
      {{unhex("001C002D20200001"), "991231" + unhex("0002"), "plain " + unhex("0003"), unhex("FFFF002D78790001")}});
  ASSERT_TRUE(exits(migrateWith(root, R"(
    [item.PART]
    split = [
      { name = "A", start = 1, length = 2, type = "P", when = { item = "KIND", is = 1 } },
      { name = "B", start = 3, length = 2, type = "P", when = { item = "KIND", is = 1 } },
      { name = "DUE", start = 1, length = 6, date = "yymmdd", when = { item = "kind", is = [2, 7] } },
    ])"),
                    0));
  EXPECT_EQ(column("A, B, PART_5_6, DUE, PART"),
            "1|-2||<null>|<null> <null>|<null>|<null>|1999-12-31|<null> <null>|<null>|<null>|<null>|plain "
            "<null>|-2|xy|<null>|<null>");
  target.query("UPDATE S SET A = 5 WHERE KIND = 3");
  EXPECT_TRUE(exits(exportRaw("S"), 1, {"column A"}));
}

TEST_P(Rules, AConditionMayTestAnotherPart) {
  ASSERT_TRUE(exits(migrateWith(valuesOf("X4", {"N 12", "T ab"}), R"(item.V.split = [
      { name = "KIND", start = 1, length = 2 },
      { name = "N", start = 3, length = 2, type = "Z", when = { item = "KIND", is = "N" } }])"),
                    0));
  EXPECT_EQ(column("KIND, N, V_3_4"), "N|12|<null> T|<null>|ab");
}

class KeyRules : public RulesTest {
 protected:
  FilePath daysWith(const std::string& second) {
    const Model model = ModelBuilder()
                            .item("DAY-KEY", "X6")
                            .item("SOLD", "X6")
                            .item("N#", "X2")
                            .set("DAYS", SetKind::Automatic, {"DAY-KEY"})
                            .set("S", SetKind::Detail, {"SOLD>DAYS", "N#"})
                            .build();
    return writeDatabase(folder / second, model, {{}, {"991231n1", second + "n2"}});
  }
};
INSTANTIATE_TEST_SUITE_P(On, KeyRules, testing::Values(Engine::Sqlite, Engine::Postgresql),
                         testing::PrintToStringParamName());

TEST_P(KeyRules, ASearchItemsRuleConvertsTheMastersKeyToo) {
  ASSERT_TRUE(exits(migrateWith(daysWith("000101"), "item.S.SOLD.date = 'yymmdd'"), 0));
  EXPECT_EQ(column("*"), "1999-12-31|n1|1|1 2000-01-01|n2|1|2");
  target.query("INSERT INTO S (SOLD) VALUES ('2001-02-03')");
  EXPECT_EQ(target.text("SELECT DAY_KEY FROM DAYS ORDER BY 1"), "1999-12-31 2000-01-01 2001-02-03");
}

TEST_P(KeyRules, KeysThatWouldMergeOrBeNullStayAsTheyAre) {
  ASSERT_TRUE(exits(migrateWith(daysWith("000000"), "item.DAY-KEY.date = 'yymmdd'"), 0, {"is no date"}));
  EXPECT_EQ(column("SOLD, SOLD_AS_DATE"), "991231|1999-12-31 000000|<null>");
  ASSERT_TRUE(exits(migrateWith(daysWith("99123A"), "item.DAY-KEY.type = 'zoned'"), 0, {"would be one SQL value"}));
  EXPECT_EQ(column("SOLD, SOLD_AS_VALUE"), "991231|991231 99123A|991231");

  target.query("UPDATE S SET SOLD_AS_VALUE = 1 WHERE SOLD = '991231'");
  EXPECT_TRUE(exits(runProgram({"otintegrity", "--source", folder / "99123A/TEST", "--target", target.address()}), 1,
                    {"column SOLD_AS_VALUE: the source has 991231, but the target has 1"}));
}

TEST_P(KeyRules, ASplitKeyKeepsItsColumn) {
  ASSERT_TRUE(exits(
      migrateWith(daysWith("000101"), "item.SOLD.split = [{ name = 'YY', start = 1, length = 2, type = 'Z' }]"), 0));
  EXPECT_EQ(column("SOLD, YY"), "991231|99 000101|0");
  EXPECT_EQ(target.text("SELECT YY FROM DAYS ORDER BY 1"), "0 99");
}

TEST_P(KeyRules, AKeysOnlyPartGoesBesideItUnderItsOwnName) {
  ASSERT_TRUE(exits(migrateWith(daysWith("000101"),
                                "item.SOLD.split = [{ name = 'sold_on', start = 1, length = 6, date = 'yymmdd' }]"),
                    0));
  EXPECT_EQ(column("SOLD, SOLD_ON"), "991231|1999-12-31 000101|2000-01-01");
}

TEST_P(Rules, AConditionThatNeverHoldsDrawsAWarning) {
  const FilePath root = valuesOf("X4", {"1 ab", "2 cd"});
  const auto messagesWhen = [&](std::string_view type, std::string_view values) {
    return migrateWith(
               root,
               fmt::format("item.V.split = [{{ name = 'kind', start = 1, length = 1, type = '{}' }},"
                           "{{ name = 'n', start = 3, length = 2, type = 'I', when = {{ item = 'kind', is = {} }} }}]",
                           type, values))
        .err;
  };
  EXPECT_TRUE(contains(messagesWhen("X", "'3'"), {"column N", "holds for no entry", "never \"3\""}));
  EXPECT_TRUE(contains(messagesWhen("X", "['1', '22']"), {"never holds for \"22\""}));
  EXPECT_TRUE(contains(messagesWhen("Z", "[1, '02']"), {"never holds for \"02\""}));
  EXPECT_TRUE(lacks(messagesWhen("Z", "[1, 3]"), {"warning"}));
  EXPECT_EQ(column("N"), "24930 <null>");
}

TEST_P(KeyRules, NamesAndControlColumnsFollowTheAmisysOptions) {
  ASSERT_TRUE(exits(migrateWith(daysWith("000101"), R"(
    [names]
    replace = { "#" = "_NBR" }
    control_prefix = "AMISYS"
    sequence_column = "IMAGE_RECNUM"
    control_first = true
    [set.DAYS]
    name = "calendar_days"
    [item.SOLD]
    name = "select")"),
                    0, {"SELECT is reserved"}));
  target.query("INSERT INTO S (SELECT_IMS) VALUES ('991231')");
  const QueryResult rows = target.query("SELECT * FROM S ORDER BY IMAGE_RECNUM");
  EXPECT_EQ(rows.columns, (TextRow{"AMISYS_PATH_01", "IMAGE_RECNUM", "SELECT_IMS", "N_NBR"}));
  EXPECT_EQ(rows.rows.at(2), (TextRow{"3", "3", "991231", ""}));
  EXPECT_EQ(target.text("SELECT COUNT(*) FROM CALENDAR_DAYS"), "2");
}

}  // namespace
}  // namespace tf::test
