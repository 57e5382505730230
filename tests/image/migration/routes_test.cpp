#include <algorithm>
#include <csignal>

#include "core/base/json.h"
#include "core/base/scratch_folder.h"
#include "core/base/text.h"
#include "support/assertions.h"
#include "support/models/tape_builder.h"

namespace tf::test {
namespace {

ON_BOTH_ENGINES(Routes);

FilePath musicExports() { return projectFolder() / "tests/fixtures/music-export"; }

TEST_P(Routes, ATapeGivesTheSameRowsUnderItsOwnName) {
  target.useSchema("music_tidata_imaxsoft");
  const Outcome outcome = migrate(musicTape(), {"--strict", "--work-folder", folder.path()});
  ASSERT_TRUE(exits(outcome, 0));
  EXPECT_TRUE(contains(outcome.out, {"Source: " + musicTape().string(), "MUSIC.TIDATA.IMAXSOFT verified: 34 entries"}));
  EXPECT_TRUE(holdsFixture(target, "music"));
  EXPECT_TRUE(is_empty(folder.path()));
  EXPECT_TRUE(contains(runProgram({"otintegrity", "--source", musicTape(), "--target", target.address()}).out,
                       {"Compared 34 entries: 0 differences"}));
}

TEST_P(Routes, NameChoosesAmongATapesDatabases) {
  TapeBuilder tape{storedDatabase("music", "DATA", "ACCT")};
  tape.add(storedDatabase("depot", "DATA", "ACCT"));
  writeFile(folder / "t.tap", tape.image());
  EXPECT_TRUE(exits(migrate(folder / "t.tap"), 2, {"DEPOT.DATA.ACCT, MUSIC.DATA.ACCT", "--name"}));
  EXPECT_TRUE(exits(migrate(folder / "t.tap", {"--name", "OTHER"}), 2, {"no database OTHER"}));
  target.useSchema("depot_data_acct");
  EXPECT_TRUE(exits(migrate(folder / "t.tap", {"--name", "depot.data.acct"}), 0));
  EXPECT_TRUE(holdsFixture(target, "depot"));
}

TEST_P(Routes, DataSetsAndSchemaTextGiveTheSameRowsAsTheRoot) {
  for (const char* fixture : {"music", "depot"}) {
    const FilePath root = folder.copyFixture(fixture);
    remove(root);
    target.renew();
    target.useSchema(fixture);
    const std::string schema = root.string() + ".schema";
    EXPECT_TRUE(exits(migrate(root.parent_path()), 3, {"no root file", "--schema " + schema}));
    EXPECT_TRUE(exits(migrate(root.parent_path(), {"--schema", schema}), 0));
    EXPECT_TRUE(holdsFixture(target, fixture));
  }
}

// Without the control columns, and sorted.
std::vector<TextRow> entriesIn(QueryResult table) {
  const auto control =
      std::ranges::find_if(table.columns, [](const auto& name) { return name.starts_with("IMAXSOFT"); });
  for (TextRow& row : table.rows) row.resize(control - table.columns.begin());
  std::ranges::sort(table.rows);
  return table.rows;
}

TEST_P(Routes, AnExportGivesTheSameEntriesInFileOrder) {
  const Outcome outcome =
      migrate(musicExports(), {"--schema", musicExports() / "MUSIC.schema", "--work-folder", folder.path()});
  ASSERT_TRUE(exits(outcome, 0, {"original chain order", "MUSIC.04.exp"}));
  EXPECT_TRUE(contains(outcome.out, {"Source: " + musicExports().string(), "MUSIC verified: 34 entries"}));
  EXPECT_TRUE(lacks(outcome.out + outcome.err, {"turboferry-work"}));
  EXPECT_TRUE(is_empty(folder.path()));
  for (const ExpectedSet& set : expectedSets("music")) {
    EXPECT_EQ(entriesIn(target.query("SELECT * FROM " + set.table)), entriesIn(set.contents)) << set.set;
  }
  const std::string file = readFile(musicExports() / "MUSIC.04.exp");
  std::vector<std::string> albums;
  for (const std::string_view line : split(trimmed(file), '\n'))
    albums.push_back(fmt::format("{}|{}", albums.size() + 1, split(line, ',')[0]));
  EXPECT_EQ(target.text("SELECT IMAXSOFT13_SEQ_NO, ALBUMCODE FROM SELECTIONS ORDER BY 1"), join(albums, " "));
}

TEST_P(Routes, ARejectedLineOutlivesTheRun) {
  copy(musicExports(), folder / "in");
  writeFile(folder / "in/MUSIC.05.exp", readFile(musicExports() / "MUSIC.05.exp") + "twelve,\"x\"\n");
  EXPECT_TRUE(exits(runProgram({"otmigrate", "in", target.address(), "--schema", "in/MUSIC.schema"}, folder.path()), 1,
                    {"MUSIC.05.exp line 7", "MUSIC-rejects/MUSIC.05.exp.rejects"}));
  EXPECT_TRUE(contains(readFile(folder / "MUSIC-rejects/MUSIC.05.exp.rejects"), {"line 7", "twelve"}));
  EXPECT_EQ(target.text("SELECT count(*) FROM LOG"), "6");
}

TEST(AnySource, AFolderStandsForItsRootItsTapeOrWhatTirestoreWrote) {
  const TempFolder folder;
  ASSERT_TRUE(exits(runProgram({"tirestore", musicTape(), "-o", folder / "restored"}), 0));
  const std::vector<std::vector<std::string>> sources = {
      {fixtureRoot("music").parent_path()},
      {musicTape().parent_path()},
      {folder / "restored"},
      {folder / "restored/IMAXSOFT/TIDATA", "--schema", fixtureRoot("music").string() + ".schema"}};
  for (std::vector<std::string> arguments : sources) {
    arguments.insert(arguments.begin(), {"otexport", "--set", "SELECTIONS", "--format", "raw"});
    EXPECT_EQ(runProgram(arguments).out, expectedSets("music")[3].entries) << arguments[5];
  }
  copy(fixtureRoot("depot").parent_path(), folder / "restored/IMAXSOFT/TIDATA");
  EXPECT_TRUE(exits(runProgram({"otintegrity", "--source", folder / "restored"}), 2, {"DEPOT.TIDATA.IMAXSOFT, MUSIC"}));
}

TEST(AnySource, TheAnalyzerReadsATapeAndAnExport) {
  EXPECT_TRUE(
      contains(runProgram({"otanalyzer", "--source", musicTape()}).out, {"MUSIC.TIDATA.IMAXSOFT", "music.tap"}));
  EXPECT_TRUE(
      contains(runProgram({"otanalyzer", "--source", musicExports(), "--schema", musicExports() / "MUSIC.schema"}).out,
               {"music-export", "SELECTIONS"}));
}

TEST(AnySource, FailuresNameTheTapeAndLeaveNothing) {
  const TempFolder folder;
  const auto attempt = [&](const TapeBuilder& tape, const std::vector<std::string>& options = {}) {
    writeFile(folder / "t.tap", tape.image());
    std::vector<std::string> arguments{"otmigrate", "t.tap", "out.db", "--work-folder", "work"};
    arguments.insert(arguments.end(), options.begin(), options.end());
    return runProgram(arguments, folder.path());
  };
  const TapeBuilder music{storedDatabase("music", "DATA", "ACCT")};
  TapeBuilder tape = music;
  tape.files.pop_back();
  EXPECT_TRUE(exits(attempt(tape), 3, {"MUSIC.DATA.ACCT on t.tap lacks MUSIC05"}));
  tape = music;
  tape.files[4].setLabelHalfword(43, 2);
  tape.files[4].bytes.resize(3072);
  EXPECT_TRUE(exits(attempt(tape), 3, {"t.tap:MUSIC04 (SELECTIONS) ends"}));
  EXPECT_TRUE(exits(attempt(music, {"--schema", fixtureRoot("music").string() + ".schema"}), 2, {"t.tap is a file"}));
  tape = music;
  tape.files[0].bytes.replace(256, 2, "ER");
  EXPECT_TRUE(exits(attempt(tape), 3, {"t.tap:MUSIC has the condition ER"}));
  EXPECT_FALSE(exists(folder / "out.db"));
  EXPECT_TRUE(exits(attempt(tape, {"--force"}), 0, {"warning: t.tap:MUSIC has the condition ER"}));
  EXPECT_TRUE(is_empty(folder / "work"));
}

TEST(AnySource, NoOutputOverwritesATapeAnExportOrTheSchema) {
  const TempFolder folder;
  copy(musicExports(), folder.path());
  copy(musicTape(), folder.path());
  const auto exportTo = [&](std::vector<std::string> arguments) {
    arguments.insert(arguments.begin(), {"otexport", "--set", "LOG", "--format", "raw", "-o"});
    return exits(runProgram(arguments, folder.path()), 2, {"would be overwritten"});
  };
  EXPECT_TRUE(exportTo({"music.tap", "music.tap"}));
  EXPECT_TRUE(exportTo({"MUSIC.05.exp", ".", "--schema", "MUSIC.schema"}));
  EXPECT_TRUE(exportTo({"MUSIC.schema", ".", "--schema", "MUSIC.schema"}));
}

TEST(ScratchFolderDeathTest, ASignalRemovesIt) {
  const TempFolder folder;
  const auto interrupted = [&] {
    watchForInterruption("test");
    const ScratchFolder scratch(folder.path());
    create_directory(scratch.path() / "inner");
    writeFile(scratch.path() / "inner/file", "data");
    ::kill(::getpid(), SIGTERM);
    ::sleep(60);
  };
  EXPECT_EXIT(interrupted(), testing::KilledBySignal(SIGTERM), "");
  EXPECT_TRUE(is_empty(folder.path()));
}

}  // namespace
}  // namespace tf::test
