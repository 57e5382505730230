#include <set>

#include "core/base/json.h"
#include "core/base/record_sorter.h"
#include "core/base/text.h"
#include "support/assertions.h"
#include "support/models/model_builder.h"
#include "support/models/random_database.h"

namespace tf::test {
namespace {

using ExportWords = std::vector<std::string>;

Outcome exportOf(const std::string& from, const std::string& set, const std::string& format, ExportWords options = {}) {
  options.insert(options.begin(), {"otexport", from, "--set", set, "--format", format});
  return runProgram(options);
}

class ExportText : public testing::Test {
 protected:
  // Of a detail of one item V with these values, and without a heading.
  Outcome csv(std::string_view type, const std::vector<std::string>& values, ExportWords options = {}) {
    options.emplace_back("--no-heading");
    return as("csv", type, values, options);
  }
  Outcome as(const std::string& format, std::string_view type, const std::vector<std::string>& values,
             const ExportWords& options = {}) {
    const Model model = ModelBuilder().item("V", type).set("S", SetKind::Detail, {"V"}).build();
    return exportOf(writeDatabase(folder / std::to_string(++databases_), model, {values}), "S", format, options);
  }
  std::string rule(const std::string& keys) {
    writeFile(folder / "rules.toml", "[item.V]\n" + keys);
    return folder / "rules.toml";
  }

  TempFolder folder;

 private:
  unsigned databases_ = 0;
};

TEST_F(ExportText, CsvQuotesAsAsked) {
  const std::vector<std::string> values{"a,b ", "a\"b ", "a\nb ", " a  ", "    ", "it's"};
  EXPECT_EQ(csv("X4", values).out, "\"a,b\"\n\"a\"\"b\"\n\"a\nb\"\n\" a\"\n\"\"\nit's\n");
  EXPECT_EQ(csv("X4", {"it's"}, {"--quote=text", "--quote-char=single", "--line-end=crlf"}).out, "'it''s'\r\n");
  EXPECT_EQ(csv("2Z2", {"01  "}, {"--quote=all", "--delimiter=tab"}).out, "\"1\"\t\n");
  EXPECT_EQ(as("csv", "2Z2", {"0102"}, {"--quote=text", "--bom"}).out, "\xEF\xBB\xBF\"V_001\",\"V_002\"\n1,2\n");
  const Outcome bare = csv("X4", values, {"--quote=none"});
  EXPECT_EQ(bare.out, "a b\na\"b\na b\n a\n\nit's\n");
  EXPECT_TRUE(exits(bare, 0, {"2 values with a delimiter or line end"}));
}

TEST_F(ExportText, NumbersTakeTheirSignAndZeros) {
  const std::vector<std::string> values{"012E", "012N"};
  EXPECT_EQ(csv("Z4", values).out, "125\n-125\n");
  EXPECT_EQ(csv("Z4", values, {"--sign=leading"}).out, "+125\n-125\n");
  EXPECT_EQ(csv("Z4", values, {"--sign=trailing", "--leading-zeros"}).out, "0125+\n0125-\n");
  EXPECT_EQ(csv("Z4", values, {"--leading-zeros", "--rules", rule("decimals = 2")}).out, "01.25\n-01.25\n");
  EXPECT_TRUE(exits(csv("Z4", values, {"--sign=none", "--strict"}), 1, {"1 value with a minus sign"}));
}

TEST_F(ExportText, DatesTakeAPattern) {
  const std::string rules = rule("date = 'yyyymmdd'");
  const std::vector<std::string> values{"20000229", "18991231", "19990230"};
  const Outcome iso = csv("X8", values, {"--rules", rules});
  EXPECT_EQ(iso.out, "2000-02-29\n1899-12-31\n\"\"\n");
  EXPECT_TRUE(exits(iso, 0, {"1 value with an impossible date"}));
  const Outcome brief = csv("X8", values, {"--rules", rules, "--date-format=dd-mon-yy"});
  EXPECT_EQ(brief.out, "29-FEB-00\n31-DEC-99\n\"\"\n");
  EXPECT_TRUE(exits(brief, 0, {"1 value with a date or time that"}));
}

TEST_F(ExportText, OnlyTextIsGuardedFromSpreadsheets) {
  EXPECT_EQ(csv("X4", {"=1+1", " @A1", "-2  ", "a=b "}, {"--guard-formulas"}).out, "'=1+1\n' @A1\n'-2\na=b\n");
  EXPECT_EQ(csv("Z2", {"0K"}, {"--guard-formulas"}).out, "-2\n");
}

TEST_F(ExportText, ACharacterThatTheSetLacksIsCounted) {
  // Roman-8's e acute and black square.
  const Outcome latin = csv("X2", {"\xC5\xFC"}, {"--charset=latin1"});
  EXPECT_EQ(latin.out, "\xE9?\n");
  EXPECT_TRUE(exits(latin, 0, {"1 value with a character that"}));
  EXPECT_EQ(csv("X2", {"\xC5\xFC"}, {"--charset=roman8"}).out, "\xC5\xFC\n");
}

TEST_F(ExportText, JsonKeepsEveryDigitAndCharacter) {
  EXPECT_EQ(as("jsonl", "K4", {unhex("FFFFFFFFFFFFFFFF")}).out, "{\"V\":18446744073709551615}\n");
  EXPECT_EQ(as("jsonl", "K4", {unhex("0000000000000001")}, {"--quote-long-numbers"}).out, "{\"V\":\"1\"}\n");
  EXPECT_EQ(as("jsonl", "E4", {unhex("FFF0000000000000"), unhex("3FD3333333333334"), unhex("7FF8000000000000")}).out,
            "{\"V\":\"-Infinity\"}\n{\"V\":0.30000000000000004}\n{\"V\":null}\n");
  EXPECT_EQ(as("jsonl", "Z2", {"0N"}, {"--rules", rule("decimals = 2")}).out, "{\"V\":-0.05}\n");
  EXPECT_EQ(Json::parse(as("jsonl", "X4", {"\"\\\n\xC5"}).out, "line")["V"].text(), "\"\\\né");
}

TEST_F(ExportText, EloquenceFilesHoldStoredBytesWhateverTheRules) {
  EXPECT_EQ(as("exp", "2X4", {unhex("4100FF205C372020")}).out, R"("A\000\377","\\7")"
                                                               "\n");
  const Outcome numbers = as("exp", "Z2", {"1K", "1X"}, {"--rules", rule("decimals = 1")});
  EXPECT_EQ(numbers.out, "-12\n0\n");
  EXPECT_TRUE(exits(numbers, 0, {"1 value with bytes that are no number"}));
  EXPECT_EQ(exportOf(fixtureRoot("music"), "ALBUMS", "exp").out.substr(0, 78),
            R"(3106,"Piano Sonatas","LP",1150,"Lantern","1974-09-08","LN-0918","Filed under \)");
}

TEST_F(ExportText, AnOptionThatCannotWorkIsRefused) {
  const std::string music = fixtureRoot("music");
  EXPECT_TRUE(exits(exportOf(music, "LOG", "raw", {"--sign=none"}), 2, {"--sign does not apply"}));
  EXPECT_TRUE(exits(exportOf(music, "LOG", "csv", {"--delimiter=ab"}), 2, {"one ASCII character"}));
  EXPECT_TRUE(exits(exportOf(music, "LOG", "csv", {"--delimiter=\""}), 2, {"must differ"}));
  EXPECT_TRUE(exits(exportOf(music, "LOG", "csv", {"--date-format=calendar"}), 2, {"binary format"}));
  EXPECT_TRUE(exits(exportOf(music, "LOG", "csv", {"--path=X", "-o", folder / "out"}), 2, {"ALBUMCODE (1)"}));
  EXPECT_FALSE(exists(folder / "out"));
}

TEST_F(ExportText, AMissingRelativeDoesNotKeepEntriesIn) {
  const PetShop shop(folder.path());
  remove(FilePath(shop.root.string() + "02"));
  const Outcome outcome = exportOf(shop.root, "OWNERS", "csv");
  EXPECT_TRUE(exits(outcome, 0, {"PETS", "chosen without it"}));
  EXPECT_TRUE(contains(outcome.out, {"AA\n", "BB\n", "CC\n"}));
}

TEST(ExportOrder, ChainsFollowTheirMasterEntries) {
  for (unsigned seed = 1; seed <= 4; ++seed) {
    const TempFolder folder;
    const RandomDatabase random(folder.path(), seed);
    for (const SetNumber number : random.model.setNumbers()) {
      const Set& set = random.model.set(number);
      const RandomDatabase::StoredSet& stored = random.sets[indexOf(number)];
      for (std::size_t path = 0; path < set.paths.size(); ++path) {
        const Set& master = random.model.set(set.paths[path].master);
        const std::string keys = exportOf(random.root, master.name, "raw").out;
        const FieldExtent key = random.model.extent(master, master.keyField);
        std::string expected;
        for (std::size_t at = 0; at < keys.size(); at += random.model.entryBytes(master)) {
          auto chains = stored.chains[path];
          for (const RecordNumber record : chains[keys.substr(at + key.offset, key.size)])
            expected += stored.detailEntries.at(record);
        }
        EXPECT_EQ(exportOf(random.root, set.name, "raw", {"--path", std::to_string(path + 1)}).out, expected) << seed;
      }
    }
  }
}

TEST(ExportOrder, RecordsThatOutgrowMemoryAreStillSorted) {
  Dice dice(3);
  for (const std::size_t memory : {1, 40, 400, 4000}) {
    RecordSorter sorter(4, memory);
    std::multiset<std::string> expected;
    for (ByteBuffer record(4); expected.size() < 500; expected.emplace(asText(record))) {
      store32(record, 0, dice.roll(0, 300) << 23);
      sorter.add(record);
    }
    std::vector<std::string> found;
    sorter.drain([&](Bytes record) { found.emplace_back(asText(record)); });
    EXPECT_EQ(found, std::vector(expected.begin(), expected.end())) << memory;
  }
}

ON_BOTH_ENGINES(ExportTarget);

void expectSameExports(const std::string& root, const std::string& target, std::size_t sets,
                       const ExportWords& rules = {}) {
  for (std::size_t set = 1; set <= sets; ++set) {
    for (const auto& [format, given] : std::map<std::string, ExportWords>{
             {"csv", {"--control-columns"}}, {"jsonl", {"--control-columns", "--order=chain"}}, {"exp", {}}}) {
      ExportWords options = given;
      options.insert(options.end(), rules.begin(), rules.end());
      const Outcome ours = exportOf(target, std::to_string(set), format, options);
      EXPECT_TRUE(exits(ours, 0));
      EXPECT_EQ(ours.out, exportOf(root, std::to_string(set), format, options).out) << set << format;
    }
  }
}

TEST_P(ExportTarget, DepotIsTheSameUnderAnyRules) {
  const std::string depot = fixtureRoot("depot");
  const std::string stored = folder / "stored.toml";
  const std::string other = folder / "other.toml";
  writeFile(stored, "[item.DATE]\ndate = 'aammdd'\n[item.UNIT-COST]\ndecimals = 2\nname = 'COST'\n");
  writeFile(other, "[names]\ncontrol_first = true\n[item.BIN]\ndecimals = 1\n");
  ASSERT_TRUE(exits(migrate(depot, {"--rules", stored}), 0));
  const std::string parts = exportOf(target.address(), "PARTS", "csv").out;
  EXPECT_TRUE(contains(parts, {",COST,"}));
  EXPECT_EQ(parts, exportOf(depot, "PARTS", "csv", {"--rules", stored}).out);
  expectSameExports(depot, target.address(), 7, {"--rules", other});
}

TEST_P(ExportTarget, RandomDatabasesAreTheSame) {
  for (unsigned seed = 1; seed <= 2; ++seed) {
    target.renew();
    const RandomDatabase random(folder / std::to_string(seed), seed, seed == 2);
    ASSERT_TRUE(exits(migrate(random.root), 0));
    expectSameExports(random.root, target.address(), random.model.sets.size());
  }
}

TEST_P(ExportTarget, DamageDropsNoEntry) {
  const PetShop shop(folder.path());
  shop.patchOwner("BB", 22, "4141");
  ASSERT_TRUE(exits(migrate(shop.root), 1));
  expectSameExports(shop.root, target.address(), 2);
  EXPECT_TRUE(contains(exportOf(target.address(), "OWNERS", "csv", {"--control-columns"}).out, {"\nAA,\n"}));
  const Outcome pets = exportOf(shop.root, "PETS", "raw", {"--order=chain"});
  EXPECT_TRUE(exits(pets, 1));
  std::string keys;
  for (std::size_t at = 0; at < pets.out.size(); at += 4) keys += pets.out[at];
  EXPECT_EQ(keys, "AAABB");
}

}  // namespace
}  // namespace tf::test
