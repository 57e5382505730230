#include "image/audit/analyzer_support.h"
#include "support/models/model_builder.h"

namespace tf::test {
namespace {

ON_BOTH_ENGINES(AnalyzerOnTarget);

const std::vector<std::string> kChainFigures{"set", "path", "chains", "entries", "min", "max", "histogram"};

TEST_P(AnalyzerOnTarget, FindsTheChainsThatTheSourceHas) {
  for (const char* fixture : {"music", "depot", "music-damaged"}) {
    target.renew();
    const int status = migrate(fixtureRoot(fixture)).status;
    EXPECT_EQ(membersOf(analysisOf({"--target", target.address()})["paths"], kChainFigures),
              membersOf(analysisOf({"--source", fixtureRoot(fixture), "-r1"}, status)["paths"], kChainFigures));
  }
}

TEST_P(AnalyzerOnTarget, WarnsOfChangedCountsAndFaultsThemAgainstTheSource) {
  ASSERT_TRUE(exits(migrate(fixtureRoot("music")), 0));
  const Json sound = analysisOf({"--target", target.address(), "--source", fixtureRoot("music"), "-r3", "--strict"});
  EXPECT_EQ(membersOf(sound["counts"], {"table", "rows", "loaded", "source_entries"}),
            "ALBUMS|8|8|8 COMPOSERS|4|4|4 SELECTIONS_A|8|8|8 SELECTIONS|8|8|8 LOG|6|6|6");
  EXPECT_TRUE(contains(membersOf(sound["counts"], {"table", "largest_seq_no", "initial_sequence", "next_sequence"}),
                       {"ALBUMS|8|8|9"}));

  target.query("INSERT INTO LOG (ALBUMCODE, SELECTIONNAME) SELECT MIN(ALBUMCODE), MIN(SELECTIONNAME) FROM LOG");
  EXPECT_EQ(membersOf(analysisOf({"--target", target.address()})["findings"], {"code", "set"}), "count-changed|LOG");
  EXPECT_TRUE(exits(analyzer({"--target", target.address(), "--source", fixtureRoot("music")}), 1,
                    {"LOG: the source has 6 entries, but LOG has 7 rows"}));
  EXPECT_TRUE(exits(analyzer({"--target", target.address(), "--source", fixtureRoot("depot")}), 2, {"different sets"}));
}

TEST_P(AnalyzerOnTarget, FaultsASequenceThatIsBehindOrGoneAndAMissingTable) {
  ASSERT_TRUE(exits(migrate(fixtureRoot("music")), 0));
  target.query(GetParam() == Engine::Sqlite ? "UPDATE sqlite_sequence SET seq = 7 WHERE name = 'ALBUMS'"
                                            : "SELECT setval('S01_ALBUMS', 7)");
  target.query("DROP TABLE LOG");
  EXPECT_EQ(membersOf(analysisOf({"--target", target.address()}, 1)["findings"], {"code", "set"}),
            "sequence-behind|ALBUMS table-missing|LOG");
  if (GetParam() == Engine::Sqlite) return;
  target.query("DROP SEQUENCE S01_ALBUMS; ALTER SEQUENCE S01_COMPOSERS INCREMENT -1");
  EXPECT_EQ(membersOf(analysisOf({"--target", target.address()}, 1)["findings"], {"code", "set"}),
            "sequence-missing|ALBUMS sequence-missing|COMPOSERS table-missing|LOG");
}

TEST_P(AnalyzerOnTarget, MeasuresSpaceThatIsWithinAQuarterOfTheEstimate) {
  const Model model = ModelBuilder()
                          .item("ID", "X8")
                          .item("WORDS", "X120")
                          .item("AMOUNT", "P12")
                          .set("IDS", SetKind::Automatic, {"ID"}, 1009)
                          .set("USES", SetKind::Detail, {"ID>IDS", "WORDS", "AMOUNT"}, 12000, 20)
                          .build();
  std::vector<std::string> entries;
  for (unsigned i = 0; i < 12000; ++i)
    entries.push_back(fmt::format("{:08}{:<120}", i % 500, std::string(i % 80, 'w')) +
                      unhex(fmt::format("{:011}C", i)));
  const FilePath root = writeDatabase(folder.path(), model, {{}, entries});
  ASSERT_TRUE(exits(migrate(root), 0));
  const Json measured = analysisOf({"--target", target.address(), "-r2"})["space"].elements().at(1);
  const Json estimated =
      analysisOf({"--source", root, "-r2", GetParam() == Engine::Sqlite ? "-bSQLITE" : "-bPOSTGRESQL"})["space"]
          .elements()
          .at(1);
  for (const char* part : {"data_bytes", "index_bytes"})
    EXPECT_NEAR(estimated[part].integer<int>(), measured[part].integer<int>(), measured[part].integer<int>() / 4.0)
        << part;
  EXPECT_GT(measured["data_bytes"].integer<int>(), 12000 * 39);
}

TEST_P(AnalyzerOnTarget, ReadsWhatTheScriptsLoadedWithoutAutomaticMastersOrPlaces) {
  const std::string root = fixtureRoot("music");
  const std::string dialect = GetParam() == Engine::Sqlite ? "-bSQLITE" : "-bPOSTGRESQL";
  const auto step = [&](std::vector<std::string> words) {
    if (!words[0].starts_with("./")) words[0] = programPath(words[0]);
    mustRun({.arguments = words, .environment = {{"OT_TARGET", target.address()}}, .folder = folder.path()});
  };
  step({"otdrv", "-d", root, dialect, "-t1", "-oschema.sql"});
  step({"otdrv", "-d", root, dialect, "-t20", "-s@"});
  step({"otgendb", "-dMUSIC", "-kschema.sql"});
  step({"otgenload", "-dMUSIC", "-t@"});
  step({"./OTBuildDB.EXECUTE"});
  EXPECT_TRUE(exits(analyzer({"--target", target.address()}), 3, {"unfinished"}));
  step({"./OTLoadDB.EXECUTE"});

  const Json report = analysisOf({"--target", target.address(), "--strict", "--html", folder / "page.html"});
  EXPECT_EQ(membersOf(report["counts"], {"table", "rows", "next_sequence"}),
            "ALBUMS|8|9 COMPOSERS|4|5 SELECTIONS|8|9 LOG|6|7");
  EXPECT_EQ(membersOf(report["paths"], kChainFigures),
            membersOf(analysisOf({"--source", root, "-r1"})["paths"], kChainFigures));
}

TEST_P(AnalyzerOnTarget, TakesTheManualsCommandAndItsDefaultFile) {
  ASSERT_TRUE(exits(migrate(fixtureRoot("music"), {"--name", "MUSIC.TIDATA.ACME"}), 0));
  Command command{.arguments = {programPath("otanalyzer"), "-d", "MUSIC.TIDATA.ACME", "-u", "tester/JO", "-r", "1,2,3"},
                  .environment = {{"OT_TARGET", target.address()}},
                  .folder = folder.path()};
  const std::string printed = mustRun(command);
  EXPECT_TRUE(contains(printed, {"MUSIC_TIDATA_ACME", "PATH ANALYSIS", "TABLESPACE REQUIREMENT", "SEQUENCE NO"}));
  EXPECT_TRUE(lacks(printed, {"=OT", "JO"}));
  EXPECT_EQ(readFile(folder / "Report"), printed);
  command.arguments.insert(command.arguments.end(), {"-oout/report.json", "--json"});
  EXPECT_EQ(mustRun(command), "");
  EXPECT_EQ(Json::parse(readFile(folder / "out/report.json"), "the report")["faults"].integer<int>(), 0);
}

TEST_P(AnalyzerOnTarget, SaysWhenThereIsNoMigrationOrANewerOne) {
  target.query("CREATE TABLE " + std::string(GetParam() == Engine::Sqlite ? "" : "public.") + "OTHER (N INTEGER)");
  EXPECT_TRUE(exits(analyzer({"--target", target.address()}), 3, {"holds no migration"}));
  target.renew();
  ASSERT_TRUE(exits(migrate(fixtureRoot("music")), 0));
  target.query("UPDATE OT_DATABASE SET FORMAT_VERSION = 99");
  EXPECT_TRUE(exits(analyzer({"--target", target.address()}), 3, {"format version 99"}));
}

}  // namespace
}  // namespace tf::test
