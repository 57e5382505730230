// What a run on a SQLite file finds out beforehand, and what --replace keeps or refuses.
#include "core/base/text.h"
#include "core/engines/sqlite/sqlite_obstacles.h"
#include "support/assertions.h"

namespace tf::test {
namespace {

class SqliteFile : public testing::Test {
 protected:
  void SetUp() override { ASSERT_TRUE(exits(replace(), 0)); }
  [[nodiscard]] Outcome replace() const { return runProgram({"otmigrate", fixtureRoot("music"), file, "--replace"}); }

  // SQLite documents this edit in place of ALTER COLUMN.
  void redefine(std::string_view name, std::string_view from, std::string_view to) const {
    querySqlite(file, fmt::format("PRAGMA writable_schema = ON; "
                                  "UPDATE sqlite_master SET sql = replace(sql, '{}', '{}') WHERE name = '{}'",
                                  from, to, name));
  }
  [[nodiscard]] Outcome widenComments() const {
    writeFile(folder / "new.schema",
              replaceAll(readFile(projectFolder() / "samples/music/MUSIC.schema"), "X80;", "X100;"));
    return runProgram({"tisqlchg", folder / "new.schema", "--target", file});
  }

  TempFolder folder;
  FilePath file = folder / "music.db";
};

TEST_F(SqliteFile, AUsersChangeToADefinitionStopsAReplacementAndAStructureChange) {
  const std::string sound = readFile(file);
  const std::vector<std::array<std::string_view, 4>> changes{
      {"COMPOSERS", "BIRTH TEXT DEFAULT ''''", "BIRTH TEXT DEFAULT ''?''", "column COMPOSERS.BIRTH TEXT DEFAULT '?'"},
      {"COMPOSERS", "DEATH TEXT", "DEATH TEXT COLLATE NOCASE", "column COMPOSERS.DEATH TEXT COLLATE NOCASE"},
      {"COMPOSERS", "AUTOINCREMENT", "AUTOINCREMENT, CHECK (BIRTH <> 0)", "CHECK ( BIRTH < > 0 ) on COMPOSERS"},
      {"SELECTIONS", "COMPOSERS (COMPOSERNAME)", "COMPOSERS (COMPOSERNAME) ON DELETE CASCADE", "CASCADE on SELECTIONS"},
      {"TD1_COMPOSERS", "BEGIN", "BEGIN SELECT 1;", "the changed trigger TD1_COMPOSERS"},
      {"I01_COMPOSERS", "UNIQUE ", "", "the changed index I01_COMPOSERS"}};
  for (const auto& [name, from, to, listed] : changes) {
    SCOPED_TRACE(to);
    writeFile(file, sound);
    redefine(name, from, to);
    const std::string before = readFile(file);
    EXPECT_TRUE(exits(replace(), 2, {listed}));
    EXPECT_TRUE(exits(widenComments(), 2, {listed}));
    EXPECT_TRUE(readFile(file) == before);
  }
}

TEST_F(SqliteFile, AReplacementRestoresWhatIsOnlyMissingAndSaysSoOfAColumn) {
  querySqlite(file,
              "DROP INDEX I01_LOG; ALTER TABLE COMPOSERS DROP COLUMN BIRTH; ALTER TABLE COMPOSERS ADD birth text");
  EXPECT_TRUE(exits(replace(), 0, {"warning", "does not keep the changed column COMPOSERS.BIRTH TEXT"}));
  EXPECT_TRUE(exits(runProgram({"otintegrity", "--strict", "--target", file}), 0));
}

TEST_F(SqliteFile, ASyncKeepsATriggerThatAUserHasChanged) {
  redefine("TA1_LOG", "BEGIN", "BEGIN SELECT 42;");
  querySqlite(file, "DELETE FROM LOG");
  ASSERT_TRUE(exits(runProgram({"otsync", fixtureRoot("music"), file, "--force"}), 0));
  EXPECT_EQ(querySqlite(file, "SELECT name FROM sqlite_master WHERE sql LIKE '%SELECT 42%'").rows,
            std::vector<TextRow>{{"TA1_LOG"}});
}

TEST_F(SqliteFile, AReplacementKeepsTheModeAndTheUsersNumbers) {
  using std::filesystem::perms;
  querySqlite(file, "PRAGMA user_version = 7; PRAGMA application_id = -9");
  permissions(file, perms{0750});
  ASSERT_TRUE(exits(replace(), 0));
  EXPECT_EQ(status(file).permissions(), perms{0750});
  EXPECT_EQ(querySqlite(file, "SELECT * FROM pragma_user_version, pragma_application_id").rows,
            (std::vector<TextRow>{{"7", "-9"}}));
}

TEST_F(SqliteFile, ALogLeftByAnEarlierFileIsNotAppliedToTheNewOne) {
  const std::string log = file.string() + "-wal";
  const std::string leaveLog = fmt::format(".system cp {} {}", log, (folder / "log").string());
  mustRun({{"sqlite3", "-init", "/dev/null", file, "PRAGMA journal_mode = WAL", "DELETE FROM LOG", leaveLog}});
  const FilePath other = folder / "other.db";
  ASSERT_TRUE(exits(runProgram({"otmigrate", fixtureRoot("music"), other}), 0));
  for (const std::vector<std::string>& command :
       {std::vector<std::string>{"otmigrate", fixtureRoot("music"), file},
        {"otdbcopy", "-d", "MUSIC", "-n", "TWIN", "--target", other, "--to", file}}) {
    std::filesystem::remove(file);
    writeFile(log, readFile(folder / "log"));
    ASSERT_TRUE(exits(runProgram(command, folder.path()), 0));
    EXPECT_EQ(querySqlite(file, "SELECT count(*) FROM LOG").rows, std::vector<TextRow>{{"6"}});
  }
}

TEST_F(SqliteFile, AReaderPlaysBackAStoppedWritersJournal) {
  const FilePath copy = folder / "stopped.db";
  const std::string snapshot =
      fmt::format(".system cp {0} {1}; cp {0}-journal {1}-journal", file.string(), copy.string());
  mustRun({{"sqlite3", "-init", "/dev/null", file, "PRAGMA cache_size = 1", "BEGIN", "DELETE FROM LOG",
            "CREATE TABLE BIG AS SELECT zeroblob(900000)", snapshot}});
  EXPECT_TRUE(exits(runProgram({"otintegrity", "--strict", "--source", fixtureRoot("music"), "--target", copy}), 0));
}

TEST_F(SqliteFile, AllObstaclesAreToldAtOnceAndNothingIsMade) {
  const FilePath notes = folder / "notes.txt";
  writeFile(notes, "These are somebody's notes, and no database at all.");
  const auto limited = [&](const FilePath& target) {
    return run(
        {{"sh", "-c", "ulimit -f 64; exec \"$@\"", "sh", programPath("otmigrate"), fixtureRoot("music"), target}});
  };
  EXPECT_TRUE(exits(limited(notes), 4, {"not a database", "move it away", "raise ulimit -f"}));
  EXPECT_TRUE(exits(limited(notes / "music.db"), 4, {"cannot create files in " + notes.string(), "Not a directory"}));
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder.path()), {}), 2);
}

TEST_F(SqliteFile, TextInUtf16IsNamedAsTheCause) {
  const FilePath wide = folder / "wide.db";
  mustRun({.arguments = {"sqlite3", "-init", "/dev/null", wide},
           .input = "PRAGMA encoding = 'UTF-16le';\n" + mustRun({{"sqlite3", "-init", "/dev/null", file, ".dump"}})});
  EXPECT_TRUE(exits(runProgram({"otintegrity", "--target", wide}), 3, {"UTF-16"}));
}

TEST(SqliteVersion, OneWithoutReturningIsAnObstacle) {
  const Obstacle old = obstacleInSqliteVersion(3'034'001).value_or(Obstacle());
  EXPECT_TRUE(contains(old.problem + old.remedy, {"3.34.1", "3.35.0 or later"}));
  EXPECT_FALSE(obstacleInSqliteVersion(3'035'000));
}

}  // namespace
}  // namespace tf::test
