// A rule either has its effect or draws a warning, and no settings file can take unbounded stack, time or memory.
#include "core/base/json.h"
#include "core/base/text.h"
#include "core/dialects/dialect.h"
#include "image/mapping/plan_draft.h"
#include "rootfile/root/root_file.h"
#include "support/assertions.h"

namespace tf::test {
namespace {

// One line for each warning that drafting DEPOT gives.
std::string warningsUnder(const std::string& text) {
  Findings findings;
  draftPlan(readRootFile(InputFile(fixtureRoot("depot"))).model,
            {.database = DatabaseName::parse("DEPOT"), .rules = parseRules(text, "my.toml")},
            postgresqlDialect().limits(), findings);
  std::string lines;
  for (const Finding& finding : findings.listed()) {
    if (finding.kind.severity == Severity::Warning) lines += describe(finding) + "\n";
  }
  return lines;
}

std::string timesOver(std::string_view text, std::size_t times) {
  std::string all;
  for (std::size_t i = 0; i < times; ++i) all += fmt::format(fmt::runtime(text), i);
  return all;
}

TEST(RuleEffects, APatternThatTheItemsOwnRuleOverridesIsQuiet) {
  const std::string pattern = "item.'QT?'.date = 'yyyymmdd'\n";
  EXPECT_TRUE(contains(warningsUnder(pattern), {"item QTY", "line 1 of my.toml does not suit"}));
  for (const char* own : {"date = 'yymmdd'", "date = false", "decimals = 2", "type = 'binary'",
                          "split = [{ name = 'a', start = 1, length = 2 }]"})
    EXPECT_EQ(warningsUnder(pattern + "item.QTY." + own), "") << own;
  EXPECT_TRUE(contains(warningsUnder(pattern + "item.QTY.name = 'amount'"), {"does not suit"}));
  // A key's rule reaches its search items.
  EXPECT_EQ(warningsUnder("item.'*-DATE'.date = 'yyyymmdd'\nitem.DATE.date = 'yymmdd'"), "");
}

TEST(RuleEffects, APatternThatWouldSuitTheItemsNewTypeSaysHowToHaveBoth) {
  EXPECT_TRUE(
      contains(warningsUnder("item.'DES?'.decimals = 2\nitem.DESC.type = 'number'"), {"repeat it in the rule"}));
}

TEST(RuleEffects, ARuleThatDoesNothingDrawsAWarning) {
  for (const auto& [rules, warning] : std::map<std::string, std::string>{
           {"item.QTY.pivot = 1960", "pivot has no effect"},
           {"item.QTY = { date = 'yy%60mmdd', pivot = 1970 }", "pivot has no effect"},
           {"item.'QT?'.charset = 'latin1'", "charset has no effect"},
           {"item.NOTE = { date = 'yymmdd', clean = { from = 7 } }", "clean has no effect"},
           {"item.DESC.split = [{ name = 'a', start = 1, length = 2, type = 'Z', charset = 'latin1' }]",
            "the part A becomes no text"},
           {"item.DATE.charset = 'latin1'\nitem.DUE-DATE.charset = 'cp1252'",
            "line 2 of my.toml: charset has no effect"},
           {"item.DESC = { name = 'b', split = [{ name = 'a', start = 1, length = 24 }] }", "name has no effect"},
           {"[item.QTY]", "the rule for QTY says nothing"},
           {"[item.QTY]\ndecimals = 1\nDECIMALS = 2", "line 3 of my.toml: DECIMALS is given on line 2 too"},
           {"item.QTY.decimals = 1\nitem.qty.decimals = 2", "is given on line 1 too"},
           {"set.NOTES.name = 'a'\nset.notes.notes.text = 'NOTE'", "NOTES has its table on line 1"},
           {"names.replace = { '%' = '_PCT' }", "replaces \"%\", which no item's name has"}}) {
    EXPECT_TRUE(contains(warningsUnder(rules), {warning})) << rules;
  }
}

TEST(RuleEffects, ARuleThatHasItsEffectIsQuiet) {
  for (const char* rules :
       {"item.QTY = { date = 'yymmdd', pivot = 1960 }", "item.SIZE = { date = 'phdate', pivot = 1960 }",
        "item.'*'.charset = 'latin1'", "names.replace = { '#' = '_NBR' }",
        "item.DESC = { name = 'b', split = [{ name = 'a', start = 1, length = 2 }] }"}) {
    EXPECT_EQ(warningsUnder(rules), "") << rules;
  }
}

TEST(RuleLimits, AnyShapePastThemIsRefusedByName) {
  const std::string growth =
      "names.replace = { E = 'JJJJJJJJJJ', J = 'KKKKKKKKKK', K = 'WWWWWWWWWW', W = 'XXXXXXXXXX' }";
  for (const auto& one : std::map<std::string, std::string>{
           {"a key has more than 16 parts", timesOver("a.", 400'000) + "a = 1"},
           {"line 2: a key has more than 16 parts", "\n[" + timesOver("'a' . ", 100'000) + "a]"},
           {"line 3: a key has more than 16 parts", "a = '''\n\"#''''\nb = { " + timesOver("a.", 400'000) + "a = 1 }"},
           {"brackets nest deeper than 16", "a = " + timesOver("[{{a=", 100'000)},
           {"longer than 1024 bytes", "item.'" + timesOver("[", 800'000) + "'.decimals = 1"},
           {"more than 65536 tables", timesOver("a{}.b=1\n", 70'000)},
           {"more than 1024 patterns", timesOver("item.'[Q{}]TY'.decimals=1\n", 2000)},
           {"clean has more than 256 values", "clean = [" + timesOver("{{from=1}},", 300) + "]"},
           {"replace makes a name longer", growth}}) {
    EXPECT_TRUE(throws([&] { warningsUnder(one.second); }, ExitCode::UnreadableInput, {"my.toml", one.first}));
  }
}

TEST(RuleLimits, DotsAndBracketsInTextAndCommentsDoNotCount) {
  const std::string marks = timesOver(".[", 40);
  EXPECT_EQ(
      warningsUnder(fmt::format("# {0}{1}\nnames.replace = {{ '#' = \"\\\"{0}\" }}", marks, std::string(2000, '-'))),
      "");
}

TEST(JsonLimits, AnyShapePastThemIsRefusedByName) {
  for (const auto& one :
       std::map<std::string, std::string>{{"nests deeper than 32", timesOver("[", 100'000)},
                                          {"more than 256 members", "{" + timesOver("\"{}\":0,", 300) + "\"\":0}"},
                                          {"more than 1000000 values", "[" + timesOver("0,", 1'000'000) + "0]"}}) {
    EXPECT_TRUE(throws([&] { Json::parse(one.second, "my.ti"); }, ExitCode::UnreadableInput, {"my.ti", one.first}));
  }
}

}  // namespace
}  // namespace tf::test
