#include <csignal>
#include <thread>

#include "core/base/text.h"
#include "support/assertions.h"
#include "support/models/model_builder.h"

namespace tf::test {
namespace {

ON_BOTH_ENGINES(Safety);

TEST_P(Safety, AMigrationIsReplacedOnlyWhenAsked) {
  ASSERT_TRUE(exits(migrate(fixtureRoot("music")), 0));
  target.query("DELETE FROM LOG");
  EXPECT_TRUE(exits(migrate(fixtureRoot("music")), 2, {"already holds MUSIC", "--replace"}));
  EXPECT_EQ(target.text("SELECT count(*) FROM LOG"), "0");
  EXPECT_TRUE(exits(migrate(fixtureRoot("music"), {"--replace"}), 0));
  EXPECT_TRUE(holdsFixture(target, "music"));
  EXPECT_EQ(target.text("SELECT count(*) FROM TISET"), "5");
}

TEST_P(Safety, ObjectsThatOthersMadeAreListedAndLeft) {
  ASSERT_TRUE(exits(migrate(fixtureRoot("music")), 0));
  target.query(
      "CREATE VIEW titles AS SELECT ALBUMTITLE FROM ALBUMS; CREATE INDEX by_time ON LOG (STARTTIME);"
      "CREATE TABLE loans (album integer REFERENCES ALBUMS (ALBUMCODE)); ALTER TABLE LOG ADD COLUMN rating integer");
  EXPECT_TRUE(exits(migrate(fixtureRoot("music"), {"--replace"}), 2, {"titles", "by_time", "loans", "rating"}));
  EXPECT_EQ(target.text("SELECT count(*) FROM titles"), "8");
}

TEST_P(Safety, ATableOfTheSameNameIsNeverTakenOver) {
  if (GetParam() == Engine::Postgresql) target.query("CREATE SCHEMA music");
  target.query("CREATE TABLE albums (mine integer); INSERT INTO albums VALUES (7)");
  EXPECT_TRUE(exits(migrate(fixtureRoot("music"), {"--replace"}), 2, {"albums"}));
  EXPECT_EQ(target.text("SELECT mine FROM albums"), "7");
}

TEST_P(Safety, AnUnreadableSourceLeavesTheOldCopy) {
  ASSERT_TRUE(exits(migrate(fixtureRoot("music")), 0));
  const FilePath root = folder.copyFixture("music");
  std::filesystem::resize_file(root.string() + "04", 1000);
  EXPECT_TRUE(exits(migrate(root, {"--replace"}), 3, {"otmigrate: ", "MUSIC04 (SELECTIONS) ends inside block 1 of 6"}));
  EXPECT_TRUE(holdsFixture(target, "music"));
}

TEST_P(Safety, ARootInAnotherConditionNeedsForce) {
  const FilePath root = folder.copyFixture("music");
  patchFile(root, 0, "4C53");
  EXPECT_TRUE(exits(migrate(root), 3, {"condition LS", "--force"}));
  EXPECT_TRUE(exits(migrate(root, {"--force"}), 0, {"warning", "condition LS"}));
  EXPECT_TRUE(holdsFixture(target, "music"));
}

TEST_P(Safety, ANewerCatalogIsNeitherReadNorReplaced) {
  ASSERT_TRUE(exits(migrate(fixtureRoot("music")), 0));
  target.query("UPDATE OT_DATABASE SET FORMAT_VERSION = 99");
  EXPECT_TRUE(exits(exportRaw("ALBUMS"), 3, {"format version 99"}));
  EXPECT_TRUE(exits(migrate(fixtureRoot("music"), {"--replace"}), 3, {"format version 99"}));
}

bool hasBegunLoading(const TestDatabase& target) {
  if (target.engine() == Engine::Postgresql) {
    return target.errorOf("SELECT 1 / count(*) FROM music$unfinished.ot_database").empty();
  }
  std::error_code missing;
  const std::uintmax_t size = std::filesystem::file_size(target.address() + ".unfinished", missing);
  return !missing && size > 1'000'000;
}

TEST_P(Safety, ARunLocksOthersOutAndAKilledOneLeavesTheOldCopy) {
  ASSERT_TRUE(exits(migrate(fixtureRoot("music")), 0));
  const Model model = ModelBuilder("MUSIC").item("A", "X80").set("D", SetKind::Detail, {"A"}, 500'000, 50).build();
  const FilePath big = writeDatabase(folder.path(), model, {std::vector(500'000, std::string(80, 'a'))});
  Process slow({{programPath("otmigrate"), big, target.address(), "--replace"}});
  for (int tries = 0; tries < 10'000 && !hasBegunLoading(target); ++tries)
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  slow.signal(SIGSTOP);
  EXPECT_TRUE(exits(migrate(fixtureRoot("music"), {"--replace"}), 4, {"another run"}));
  slow.signal(SIGKILL);
  ASSERT_EQ(slow.wait().status, 128 + SIGKILL);
  EXPECT_TRUE(holdsFixture(target, "music"));
  EXPECT_EQ(exportRaw("LOG").out, expectedSets("music")[4].entries);
  EXPECT_TRUE(exits(migrate(fixtureRoot("music"), {"--replace"}), 0));
  EXPECT_FALSE(hasBegunLoading(target));
}

TEST(BadInput, GetsItsCauseAndItsExitCode) {
  const TempFolder folder;
  const std::string music = folder.copyFixture("music");
  const std::string out = folder / "out.db";
  writeFile(folder / "empty", "");
  const std::vector<std::tuple<std::vector<std::string>, int, const char*>> cases = {
      {{"otmigrate", music}, 2, "TARGET"},
      {{"otmigrate", music, out, "--jobs", "0"}, 2, "--jobs takes a number from 1"},
      {{"otmigrate", music, out, "--name", "a;b"}, 2, "not a database name"},
      {{"otmigrate", music, "mysql:///music"}, 2, "neither"},
      {{"otmigrate", folder / "nothing", out}, 3, "No such file"},
      {{"otmigrate", folder.path(), out}, 3, "is a folder"},
      {{"otmigrate", folder / "empty", out}, 3, "is empty"},
      {{"otmigrate", music + ".schema", out}, 3, "not a TurboIMAGE root file"},
      {{"otmigrate", music + "04", out}, 3, "not a TurboIMAGE root file"},
      {{"otmigrate", music, music + "01", "--replace"}, 4, "not a database"},
      {{"otmigrate", music, folder.path()}, 4, "not a file"},
      {{"otmigrate", music, music + "/out.db"}, 4, "cannot create"},
      {{"otexport", music, "--set", "LOG"}, 2, "--format"},
      {{"otexport", music, "--set", "LOG", "--format", "raw", "-o", music + "01"}, 2, "overwritten"},
      {{"otexport", music, "--set", "LOG", "--format", "raw", "-o", "/dev/full"}, 4, "No space"},
  };
  for (const auto& [arguments, status, cause] : cases) EXPECT_TRUE(exits(runProgram(arguments), status, {cause}));
  EXPECT_FALSE(exists(FilePath(out)));
  EXPECT_EQ(readFile(music + "01"), readFile(fixtureRoot("music").string() + "01"));
}

TEST(BadInput, AFullDiskLeavesNoSqliteFile) {
  const TempFolder folder;
  EXPECT_TRUE(
      exits(run({{"prlimit", "--fsize=200000", programPath("otmigrate"), fixtureRoot("music"), folder / "a.db"}}), 4,
            {"a.db"}));
  EXPECT_TRUE(is_empty(folder.path()));
}

TEST(Progress, ShowsOnATerminal) {
  const TempFolder folder;
  const Outcome outcome =
      run({{"script", "-qec", R"("$PROGRAM" "$SOURCE" a.db)", "/dev/null"},
           {{"PROGRAM", programPath("otmigrate")}, {"SOURCE", fixtureRoot("music")}, {"SHELL", "/bin/sh"}},
           folder.path()});
  EXPECT_TRUE(contains(outcome.out, {"Loading: 100%", "entries/s", "left", "Verifying"}));
}

}  // namespace
}  // namespace tf::test
