#include "image/audit/analyzer_support.h"
#include "image/audit/page/diagram_panels.h"
#include "support/models/model_builder.h"

namespace tf::test {
namespace {

std::string pageOf(const FilePath& root, int status = 0) {
  const TempFolder folder;
  EXPECT_TRUE(exits(analyzer({"--source", root, "--html", folder / "page.html"}), status));
  return readFile(folder / "page.html");
}

std::size_t occurrencesIn(const std::string& page, std::string_view phrase) {
  return (page.size() - replaceAll(page, phrase, "").size()) / phrase.size();
}

// 80 masters, 8 of them unused, and 120 details with 1 to 4 paths each. The first master serves half the details.
Model twoHundredSets() {
  ModelBuilder builder("WIDE");
  for (unsigned i = 0; i < 80; ++i)
    builder.item(fmt::format("KEY-{}", i), "X2")
        .set(fmt::format("MASTER-{}", i), SetKind::Automatic, {fmt::format("KEY-{}", i)}, 101);
  for (unsigned i = 0; i < 120; ++i) {
    std::vector<std::string> fields;
    for (unsigned path = 0; path <= i % 4; ++path)
      fields.push_back(fmt::format("KEY-{0}>MASTER-{0}", path == 0 && i % 2 == 1 ? 0 : 1 + (i / 2 + path * 7) % 71));
    builder.set(fmt::format("DETAIL-{}", i), SetKind::Detail, fields, 300);
  }
  return builder.build();
}

TEST(AnalyzerPage, PutsTheVerdictFirstAndNeedsNothingElse) {
  const std::string page = pageOf(fixtureRoot("music"));
  EXPECT_LT(page.find("MUSIC is ready to migrate"), page.find("<h2>"));
  EXPECT_TRUE(lacks(page, {"<script", "src=", "url(", "<link", "http:", "https:"}));
  EXPECT_EQ(occurrencesIn(page, "<path "), 5);
  EXPECT_EQ(occurrencesIn(page, "Chains by length"), 5);
}

TEST(AnalyzerPage, MarksTheDamagedSets) {
  const std::string page = pageOf(fixtureRoot("music-damaged"), 1);
  EXPECT_TRUE(contains(page, {"<header class=\"faults\">", "record 8, path 3"}));
  EXPECT_EQ(occurrencesIn(page, "class=\"detail fault\""), 2);
}

TEST(AnalyzerPage, ShowsMarkupInValuesNamesAndPathsAsText) {
  const TempFolder folder;
  const Model model = ModelBuilder()
                          .item("A&B", "X4")
                          .set("IDS", SetKind::Automatic, {"A&B"})
                          .set("R&D", SetKind::Detail, {"A&B>IDS"})
                          .build();
  create_directory(folder / "<u>");
  const std::string page = pageOf(writeDatabase(folder / "<u>", model, {{}, {"<i>\x01", "<s>\"", "<s>\""}}));
  EXPECT_TRUE(contains(page, {"&lt;i&gt;\\x01", "&lt;s&gt;&quot;", "&lt;u&gt;", "R&amp;D"}));
  EXPECT_TRUE(lacks(page, {"<i>", "<s>", "<u>", "R&D", "A&B", "\x01"}));

  const std::string depot = pageOf(fixtureRoot("depot"));
  EXPECT_TRUE(contains(depot, {"=SUM(A1) &lt;b&gt;"}));
  EXPECT_TRUE(lacks(depot, {"<b>"}));
}

TEST(AnalyzerPage, DrawsEverySetAndPathOfTwoHundredInSmallPanels) {
  const Model model = twoHundredSets();
  std::set<SetNumber> drawn;
  for (const analysis::Panel& panel : analysis::divideIntoPanels(model)) {
    EXPECT_LE(panel.masters.size() + panel.details.size(), 18);
    drawn.insert(panel.masters.begin(), panel.masters.end());
    drawn.insert(panel.details.begin(), panel.details.end());
  }
  EXPECT_EQ(drawn.size(), 200);

  const TempFolder folder;
  EXPECT_EQ(occurrencesIn(pageOf(writeDatabase(folder.path(), model, {})), "<path "), 30 * (1 + 2 + 3 + 4));
}

}  // namespace
}  // namespace tf::test
