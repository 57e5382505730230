#include <regex>

#include "analyzer_support.h"
#include "core/plan/rules.h"
#include "support/models/model_builder.h"
#include "support/models/random_database.h"

namespace tf::test {
namespace {

class SuggestedRules : public testing::Test {
 protected:
  static std::string suggestedFor(const FilePath& root) {
    const Outcome outcome = analyzer({"--source", root, "--suggest-rules"});
    EXPECT_TRUE(exits(outcome, 0));
    return outcome.out;
  }
  static std::string withHints(const std::string& rules) {
    return std::regex_replace(rules, std::regex("\n#([^ ])"), "\n$1");
  }

  // Each rule that is in force, and its date format.
  static std::string inForce(const std::string& text) {
    std::vector<std::string> rules;
    for (const ItemRule& rule : parseRules(text, "the suggestion").items)
      rules.push_back(fmt::format("{}.{}={}", rule.set, rule.item, rule.value.dateFormat.value_or("")));
    return join(rules, " ");
  }

  std::string saved(const std::string& rules) {
    writeFile(folder / "rules.toml", rules);
    return folder / "rules.toml";
  }
  Outcome migrateWith(const FilePath& root, const std::string& rules) {
    target.renew();
    return runProgram({"otmigrate", root, target.address(), "--rules", saved(rules)});
  }

  TempFolder folder;
  TestDatabase target{Engine::Sqlite};
};

TEST_F(SuggestedRules, AMasterAndItsDetailsGetOneFormat) {
  const std::string rules = suggestedFor(fixtureRoot("depot"));
  EXPECT_EQ(inForce(rules), "DATES.DATE=AAMMDD");
  EXPECT_TRUE(contains(rules, {"5 of 9 values, from 1998-12-31 to 2000-02-29", "'990230' in record",
                               "ORDER.DUE-DATE, which alone looks like YYMMDD"}));
  ASSERT_TRUE(exits(migrateWith(fixtureRoot("depot"), rules), 0));
  EXPECT_EQ(target.text("SELECT DATE_AS_DATE FROM ORDER_IMS WHERE DATE_IMS = 'A00229'"), "2000-02-29");
  EXPECT_EQ(target.text("SELECT DUE_DATE_AS_DATE FROM ORDER_IMS WHERE DUE_DATE = '990315'"), "1999-03-15");
}

TEST_F(SuggestedRules, HintsApplyOnlyOnceUncommented) {
  const std::string rules = suggestedFor(fixtureRoot("depot"));
  EXPECT_TRUE(contains(rules, {"#[item.\"PARTS.UNIT-COST\"]\n#decimals = 2\n", "#[set.\"NOTES\"]\n#notes = "}));
  EXPECT_TRUE(parseRules(rules, "the suggestion").sets.empty());
  ASSERT_TRUE(exits(migrateWith(fixtureRoot("depot"), withHints(rules)), 0));
  EXPECT_EQ(target.text("SELECT BALANCE FROM ORDER_IMS WHERE IMAXSOFT13_SEQ_NO = 6"), "0.05");
  EXPECT_EQ(parseRules(withHints(rules), "the suggestion").sets.size(), 1);
}

TEST_F(SuggestedRules, ASearchItemLendsItsNameAndRivalFormatsAreListed) {
  const Model model = ModelBuilder()
                          .item("K", "X8")
                          .item("SHIP-DATE", "X8")
                          .set("M", SetKind::Automatic, {"K"})
                          .set("D", SetKind::Detail, {"SHIP-DATE>M"})
                          .build();
  const std::string rules = suggestedFor(writeDatabase(folder / "db", model, {{}, {"01021999", "03041999"}}));
  EXPECT_EQ(inForce(rules), "M.K=MMDDYYYY");
  EXPECT_TRUE(contains(rules, {"CHECK: as many values fit DDMMYYYY"}));
}

TEST_F(SuggestedRules, StoredLineEndsStayInTheirComment) {
  const Model model = ModelBuilder().item("DUE-DATE", "X10").set("D", SetKind::Detail, {"DUE-DATE"}).build();
  const std::string rules = suggestedFor(
      writeDatabase(folder / "db", model, {{"1999-01-31", "1999-02-28", "1999-03-15", "2000-02-29", "a\n[set.D]\r"}}));
  EXPECT_EQ(inForce(rules), "D.DUE-DATE=YYYY-MM-DD");
  EXPECT_TRUE(contains(rules, {"'a\\x0A[set.D]\\x0D'"}));
}

TEST_F(SuggestedRules, RandomDatabasesMigrateWithAndWithoutTheHints) {
  std::size_t suggestions = 0;
  for (unsigned seed = 1; seed <= 8; ++seed) {
    const RandomDatabase random(folder / std::to_string(seed), seed, seed == 8);
    const std::string rules = suggestedFor(random.root);
    EXPECT_TRUE(exits(migrateWith(random.root, rules), 0)) << rules;
    EXPECT_TRUE(exits(migrateWith(random.root, withHints(rules)), 0)) << rules;
    suggestions += parseRules(withHints(rules), "the suggestion").items.size();
  }
  EXPECT_GT(suggestions, 0);
}

TEST_F(SuggestedRules, TheAssessmentPlansUnderRules) {
  const Model model =
      ModelBuilder().item("K", "X6").item("WHEN", "K6").set("M", SetKind::Manual, {"K", "WHEN"}).build();
  const FilePath root = writeDatabase(folder / "db", model, {{"990131123456789012"}});
  const Json report = analysisOf({"--source", root, "-r4", "--rules",
                                  saved("[item.K]\ndate = 'yymmdd'\nname = 'OPENED'\n[set.M]\nname = 'DAYS'\n")});
  EXPECT_EQ(membersOf(report["renamed"], {"names", "cause"}), "[WHEN_IMS]|reserved word [DAYS]|rule [OPENED]|rule");
  EXPECT_EQ(membersOf(report["fallbacks"], {"column", "cause"}), "WHEN_IMS|no-such-type");
  EXPECT_TRUE(
      exits(analyzer({"--source", root, "--rules", saved("[item.KK]\nname = 'A'\n")}), 3, {"line 1", "nearest is K"}));
}

TEST_F(SuggestedRules, NeedASourceAndNoReport) {
  EXPECT_TRUE(exits(analyzer({"--suggest-rules"}), 2, {"needs a source"}));
  EXPECT_TRUE(exits(analyzer({"--suggest-rules", "--source", fixtureRoot("music"), "-r1"}), 2, {"only a rules file"}));
}

}  // namespace
}  // namespace tf::test
