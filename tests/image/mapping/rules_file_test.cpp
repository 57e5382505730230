#include "core/dialects/dialect.h"
#include "core/plan/plan_json.h"
#include "core/plan/row_codec.h"
#include "image/mapping/plan_draft.h"
#include "rootfile/root/root_file.h"
#include "support/assertions.h"
#include "support/models/random_database.h"

namespace tf::test {
namespace {

Plan depotUnder(const Rules& rules, Findings& findings) {
  PlanOptions options;
  options.database = DatabaseName::parse("DEPOT");
  options.rules = rules;
  return draftPlan(readRootFile(InputFile(fixtureRoot("depot"))).model, options, postgresqlDialect().limits(),
                   findings);
}

Plan depotUnder(const std::string& text) {
  Findings findings;
  return depotUnder(parseRules(text, "my.toml"), findings);
}

std::string typeIn(const Plan& plan, std::size_t table, std::string_view name) {
  for (const Column& column : plan.tables.at(table).columns) {
    if (column.name == name) return postgresqlDialect().typeName(column.type);
  }
  return "no such column";
}

TEST(RulesFile, ErrorsGiveTheLineAndTheNearestName) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"[item.UNIT-COST]\ndecimal = 2", "line 2: there is no key \"decimal\" here; the nearest is \"decimals\""},
      {"\n[item.UNITCOST]\ndecimals = 2", "line 2: DEPOT has no item UNITCOST; the nearest is UNIT-COST"},
      {"[item.'PART.SIZE']", "no set PART; the nearest is PARTS"},
      {"[item.'PARTS.QTY']", "PARTS has no item QTY"},
      {"[item.'*-DAY']", "no item like *-DAY"},
      {"[items.QTY]", "the nearest is \"item\""},
      {"[set.NOTE]\nname = 'x'", "the nearest is NOTES"},
      {"[set.NOTES]\nnotes.text = 'NOTES'", "line 2: NOTES has no item NOTES; the nearest is NOTE"},
      {"item.QTY.type = 'pakced'", "the nearest is \"packed\""},
      {"item.DATE.date = 'yyxxdd'", "yyxxdd"},
      {"item.DATE.date = 'yyyymmdd'", "does not fit a text value of 6 bytes"},
      {"item.DESC.decimals = 2", "only a whole number can have decimals"},
      {"item.QTY.decimals = '2'", "decimals must be a whole number from 0 to 30"},
      {"item.DESC.type = 'E'", "no ieee-real value of 24 bytes"},
      {"item.QTY.charset = 'latin1'", "QTY (1Z6) is not text"},
      {"charset = 'klingon'", "no character set \"KLINGON\""},
      {"charset = 'SHIFT-JIS'", "several bytes"},
      {"clean = { from = 9, with = 'ab' }", "with must be one character"},
      {"item.DESC.split = [{ name = 'a', start = 20, length = 6 }]", "ends at byte 25, but DESC has 24"},
      {"item.DESC.split = [{ name = 'a', start = 1, length = 6 },\n{ name = 'b', start = 6, length = 1 }]",
       "line 2: the part B overlaps A"},
      {"My rules\n", "line 1: this is not TOML"},
      {"future = 1\nversion = 3", "line 2: version is newer than 2"}};
  for (const auto& one : cases)
    EXPECT_TRUE(throws([&] { depotUnder(one.first); }, ExitCode::UnreadableInput, {"my.toml, line", one.second}))
        << one.first;
}

TEST(RulesFile, TheMoreSpecificRuleWinsWhateverTheOrder) {
  Findings findings;
  const Plan plan =
      depotUnder(parseRules("item.'PARTS.SERIAL'.decimals = 3\nitem.serial.decimals = 2\nitem.'S*'.decimals = 1\n"
                            "item.'NOTES.*'.decimals = 4",
                            "my.toml"),
                 findings);
  EXPECT_EQ(typeIn(plan, 0, "SERIAL"), "numeric(20, 3)");
  EXPECT_EQ(typeIn(plan, 6, "SERIAL_AS_VALUE"), "numeric(20, 2)");
  EXPECT_EQ(typeIn(plan, 0, "SIZE_IMS"), "numeric(5, 1)");
  EXPECT_EQ(typeIn(plan, 4, "LINE_NO"), "numeric(5, 4)");
  // The last pattern also meets the two text items of NOTES.
  EXPECT_EQ(findings.count(Severity::Warning), 2U);
}

TEST(RulesFile, SavedInAnyFormItGivesTheSamePlan) {
  const TempFolder folder;
  const auto tablesFrom = [&](const std::string& bytes) {
    writeFile(folder / "rules", bytes);
    Findings findings;
    return depotUnder(readRulesFile(folder / "rules"), findings).tables;
  };
  const auto clean = tablesFrom("[item.DESC]\nclean = { from = 7, with = 'é' }\n");
  std::string utf16 = "\xFF\xFE";
  const std::string windows = "\r\n[ITEM.desc]\r\n\r\nCLEAN = { from = 7, with = '\xE9' }";
  for (const char c : windows) utf16 += std::string{c, 0};
  EXPECT_NE(clean, tablesFrom(""));
  EXPECT_EQ(tablesFrom(windows), clean);
  EXPECT_EQ(tablesFrom(utf16), clean);
  EXPECT_EQ(tablesFrom("\xEF\xBB\xBF[item.DESC]\nclean = { from = 7, with = 'é' }"), clean);
}

TEST(RulesFile, AnyBytesComeBackUnderAnyRule) {
  const Plan drafted = depotUnder(R"(
    clean = [{ from = 0, to = 31, with = "" }, { from = 200, to = 255, with = "?" }]
    [item]
    DESC = { charset = "CP1252" }
    SIZE = { date = "calendar" }
    UNIT-COST = { date = "yyyymmdd" }
    'UNIT/COST' = { date = "yyddd", pivot = 1980 }
    ON-HAND = { decimals = 7 }
    WEIGHT = { type = "E" }
    QTY = { type = "number", decimals = 2 }
    TOTAL = { decimals = 27 }
    BALANCE = { date = "microseconds-since-1970" }
    NOTE = { date = "dd-mon-yy" }
    ADDRESS.split = [{ name = "K", start = 1, length = 1, type = "Z" },
                     { name = "A", start = 2, length = 5, type = "P", when = { item = "K", is = [1, 2, 3] } },
                     { name = "B", start = 4, length = 8, type = "number", when = { item = "K", is = 4 } }])");
  const Plan plan = planFromJson(planToJson(drafted));
  ASSERT_EQ(plan.tables, drafted.tables);
  const Model model = readRootFile(InputFile(fixtureRoot("depot"))).model;
  Dice dice(5);
  for (const Table& table : plan.tables) {
    RowCodec reader(table);
    RowCodec writer(table);
    for (int round = 0; round < 1500; ++round) {
      std::string entry;
      for (const ItemNumber item : model.set(setOf(table)).fields) entry += randomValue(model.item(item), dice);
      for (char& byte : entry) byte = round % 3 == 0 ? dice.pick(std::string_view("0001234 .-")) : byte;
      const Row row = reader.decode(asBytes(entry));
      std::vector<KeptValue> kept;
      for (const UnusualValue& value : reader.unusual()) {
        if (value.mustBeKept) kept.push_back({value.column, false, copyOf(value.stored)});
      }
      ByteBuffer rebuilt(entry.size());
      writer.rebuild(row, kept, rebuilt);
      ASSERT_EQ(toHex(rebuilt), toHex(asBytes(entry))) << table.name;
      ASSERT_TRUE(writer.misfits().empty()) << table.name << " " << toHex(rebuilt);
    }
  }
}

}  // namespace
}  // namespace tf::test
