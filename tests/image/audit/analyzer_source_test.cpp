#include "image/audit/analyzer_support.h"
#include "support/models/model_builder.h"

namespace tf::test {
namespace {

TEST(AnalyzerOnSource, CountsChainsByLength) {
  const TempFolder folder;
  const Model model = ModelBuilder()
                          .item("ID", "X2")
                          .set("IDS", SetKind::Automatic, {"ID"})
                          .set("USES", SetKind::Detail, {"ID>IDS"})
                          .build();
  const FilePath root =
      writeDatabase(folder.path(), model, {{}, {"AA", "BB", "BB", "AA", "CC", "BB", "BB", "BB", "DD"}});
  const Json report = analysisOf({"--source", root, "-r1"});
  EXPECT_EQ(membersOf(report["paths"], {"set", "master", "chains", "entries", "min", "max", "average", "longest_key"}),
            "USES|IDS|4|9|1|5|2.25|'BB'");
  EXPECT_EQ(membersOf(report["paths"].elements().at(0)["histogram"], {"from", "to", "chains"}),
            "1|1|2 2|2|1 3|4|0 5|8|1");
  EXPECT_TRUE(contains(report["headline"].text(), {"not checked"}));
  EXPECT_FALSE(report.has("sets"));
}

TEST(AnalyzerOnSource, CallsASoundDatabaseReadyAndGivesItsFill) {
  const TempFolder folder;
  const PetShop shop(folder.path());
  const Json report = analysisOf({"--source", shop.root, "--strict"});
  EXPECT_EQ(report["verdict"].text(), "sound");
  EXPECT_EQ(membersOf(report["sets"], {"set", "entries", "capacity", "entry_bytes"}), "OWNERS|3|20|2 PETS|5|21|4");
  EXPECT_DOUBLE_EQ(report["sets"].elements().at(0)["percent_full"].real(), 15);
}

TEST(AnalyzerOnSource, ReportsEachFaultOnceAndStillCountsStrandedEntries) {
  const std::string root = fixtureRoot("music-damaged");
  const Json all = analysisOf({"--source", root}, 1);
  EXPECT_EQ(all["verdict"].text(), "faults");
  EXPECT_TRUE(contains(membersOf(all["findings"], {"set", "record", "path"}), {"SELECTIONS|8|3", "LOG|4|1"}));
  EXPECT_EQ(all["findings"].dump(), analysisOf({"--source", root, "-r4"}, 1)["findings"].dump());
  EXPECT_EQ(membersOf(all["paths"], {"entries"}), "8 8 8 6 6");
  EXPECT_TRUE(contains(analyzer({"--source", root}).out, {"is damaged", "record 8, path 3"}));
}

TEST(AnalyzerOnSource, ListsDoubtfulValuesByItemWithExamples) {
  const Json report = analysisOf({"--source", fixtureRoot("depot")});
  EXPECT_EQ(report["verdict"].text(), "review");
  EXPECT_TRUE(contains(membersOf(report["items"], {"set", "item", "finding"}),
                       {"PARTS|UNIT-COST|invalid", "PARTS|DESC|unprintable", "ORDER|DATE|date"}));
  EXPECT_TRUE(contains(analyzer({"--source", fixtureRoot("depot"), "-r4"}).out,
                       {"record 12: hex 0000001A345C", "record 2: 'left\\x00right'"}));
  EXPECT_TRUE(exits(analyzer({"--source", fixtureRoot("depot"), "--strict"}), 1));
}

TEST(AnalyzerOnSource, NamesDatesBinaryTextAndIeeeReals) {
  const TempFolder folder;
  const Model model = ModelBuilder()
                          .item("BORN", "X8")
                          .item("FILLER", "X4")
                          .item("PRICE", "R2")
                          .set("FACTS", SetKind::Detail, {"BORN", "FILLER", "PRICE"}, 60)
                          .build();
  std::vector<std::string> entries;
  for (unsigned i = 1; i <= 40; ++i) {
    const float price = static_cast<float>(i * 137 + 1) / 100;
    entries.push_back(fmt::format("19{}{:02}{:02}", 50 + i, i % 12 + 1, i % 28 + 1) +
                      unhex(fmt::format("{:07}C{:08X}", i * 311, std::bit_cast<std::uint32_t>(price))));
  }
  const Json report = analysisOf({"--source", writeDatabase(folder.path(), model, {entries})});
  EXPECT_TRUE(contains(membersOf(report["items"], {"item", "finding", "count", "values", "date_format"}),
                       {"BORN|date|40|40|YYYYMMDD", "FILLER|binary-in-text|40|40", "PRICE|ieee-in-r"}));
}

TEST(AnalyzerOnSource, ExplainsRenamedAndFallbackColumnsForTheChosenDialect) {
  const Json sqlite = analysisOf({"--source", fixtureRoot("depot"), "-bsqlite"});
  EXPECT_TRUE(contains(membersOf(sqlite["renamed"], {"item", "names", "cause"}),
                       {"null|[ORDER_IMS]|reserved word", "UNIT/COST|[UNIT_COST_2]|name clash",
                        "PART#|[PART_]|punctuation", "ADDRESS|[ADDRESS_001,ADDRESS_002]|sub-items"}));
  EXPECT_TRUE(contains(membersOf(sqlite["fallbacks"], {"set", "item", "cause"}),
                       {"TOKENS|TOKEN|no-such-type", "ORDER|TOTAL|long-number"}));
  EXPECT_TRUE(lacks(membersOf(analysisOf({"--source", fixtureRoot("depot")})["fallbacks"], {"item"}), {"TOTAL"}));
}

TEST(AnalyzerOnSource, ListsAKeyThatFallsBackInBothItsSets) {
  const TempFolder folder;
  const Model model = ModelBuilder()
                          .item("ID", "Z2")
                          .set("IDS", SetKind::Automatic, {"ID"})
                          .set("USES", SetKind::Detail, {"ID>IDS"})
                          .build();
  const Json report = analysisOf({"--source", writeDatabase(folder.path(), model, {{}, {"01", "0A"}})});
  EXPECT_EQ(membersOf(report["fallbacks"], {"set", "cause"}), "IDS|key USES|key");
}

TEST(AnalyzerOnSource, SaysWhoCanReadWhatAndNeverAPassword) {
  const TempFolder folder;
  const Json report = analysisOf({"--source", fixtureRoot("depot"), "--html", folder / "page.html"});
  ASSERT_EQ(membersOf(report["classes"], {"class"}), "0 11 12 13");
  EXPECT_EQ(membersOf(report["classes"].elements()[0]["sets"], {"set"}), "BINS DATES NOTES UNUSED");
  EXPECT_TRUE(contains(membersOf(report["classes"].elements()[1]["sets"], {"set", "hidden_items", "updates"}),
                       {"PARTS|[UNIT-COST]|false", "ORDER|[]|true"}));
  for (const std::string& output :
       {report.dump(), readFile(folder / "page.html"), analyzer({"--source", fixtureRoot("depot")}).out})
    EXPECT_TRUE(lacks(output, {"clerk", "BUY'", "AUD\"", "AUD\\\"", "AUD&"}));
  EXPECT_TRUE(contains(analyzer({"--source", fixtureRoot("music-bare")}).out, {"Unknown: the root file came without"}));
}

TEST(AnalyzerOnSource, RefusesBadUsageAndWritesNothing) {
  const TempFolder folder;
  const FilePath root = folder.copyFixture("music");
  const FilePath page = folder / "page.html";
  EXPECT_TRUE(exits(analyzer({}), 2, {"--source or --target"}));
  EXPECT_TRUE(exits(analyzer({"--source", root, "-r1,5"}), 2, {"1 to 4"}));
  EXPECT_TRUE(exits(analyzer({"--source", root, "-r3"}), 2, {"report 3 needs a target"}));
  EXPECT_TRUE(exits(analyzer({"--target", "any.db", "-r4"}), 2, {"report 4 needs a source"}));
  EXPECT_TRUE(exits(analyzer({"--source", root, "--html", root.string() + "04"}), 2));
  EXPECT_TRUE(exits(analyzer({"--source", root, "--html", page, "-o", page}), 2, {"same file"}));
  remove(FilePath(root.string() + "04"));
  EXPECT_TRUE(exits(analyzer({"--source", root, "--html", page}), 3, {"MUSIC04"}));
  EXPECT_FALSE(exists(page));
}

}  // namespace
}  // namespace tf::test
