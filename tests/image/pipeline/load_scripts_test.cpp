#include "core/base/text.h"
#include "image/pipeline/script_runner.h"
#include "support/mariadb_server.h"
#include "support/models/model_builder.h"
#include "support/models/random_database.h"

namespace tf::test {
namespace {

using Scripts = ScriptTest;
SCRIPTS_ON(Scripts, Engine::Sqlite, Engine::Postgresql, Engine::Mariadb);

TEST_P(Scripts, LoadEveryRowOfTheFixturesWithAndWithoutAutomaticMasters) {
  for (const char* fixture : {"music", "depot"}) {
    target.renew();
    generate(fixtureRoot(fixture), "-t2");
    ASSERT_TRUE(buildAndLoad());
    EXPECT_TRUE(holdsFixture(target, fixture));
    EXPECT_EQ(state(), "complete");

    generate(fixtureRoot(fixture), "-t1");
    ASSERT_TRUE(buildAndLoad());
    for (const ExpectedSet& set : expectedSets(fixture)) {
      const std::string query = "SELECT * FROM " + set.table + " ORDER BY IMAXSOFT13_SEQ_NO";
      if (set.automatic) {
        EXPECT_NE(target.errorOf(query), "") << set.table;
      } else {
        EXPECT_TRUE(sameRows(target.query(query), set));
      }
    }
  }
}

TEST_P(Scripts, CanEachBeRunAgain) {
  generate(fixtureRoot("depot"));
  for (const char* script : {"./OTBuildDB.EXECUTE", "./OTBuildDB.EXECUTE", "./OTLoadDB.EXECUTE", "./OTLoadDB.EXECUTE"})
    ASSERT_TRUE(exits(step({script}), 0)) << script;
  EXPECT_TRUE(holdsFixture(target, "depot"));
}

TEST_P(Scripts, LoadOneTableAtATime) {
  generate(fixtureRoot("music"));
  ASSERT_TRUE(buildAndLoad());
  target.query("DELETE FROM LOG");
  for (const char* table : {"log", "ALBUMS"}) {
    ASSERT_TRUE(exits(step({"otgenload", "-t", table, "-xone"}), 0));
    ASSERT_TRUE(exits(step({"./one"}), 0));
  }
  EXPECT_TRUE(holdsFixture(target, "music"));
  EXPECT_EQ(state(), "complete");
}

TEST_P(Scripts, LeaveTriggersThatServePlainSql) {
  generate(fixtureRoot("music"));
  ASSERT_TRUE(buildAndLoad());
  const std::string album = target.text("SELECT MIN(ALBUMCODE) FROM LOG");
  target.query(fmt::format("INSERT INTO LOG (ALBUMCODE, SELECTIONNAME) VALUES ({}, 'New')", album));
  EXPECT_EQ(target.text("SELECT COUNT(*) FROM SELECTIONS_A WHERE SELECTIONNAME = 'New'"), "1");
  const std::string last =
      "SELECT SELECTIONNAME FROM LOG WHERE ALBUMCODE = " + album + " ORDER BY IMAXSOFT13_PATH_01 DESC LIMIT 1";
  EXPECT_EQ(target.text(last), "New");
  target.query("UPDATE LOG SET SELECTIONNAME = 'new' WHERE SELECTIONNAME = 'New'");
  EXPECT_EQ(target.text("SELECT COUNT(*) FROM SELECTIONS_A WHERE SELECTIONNAME IN ('New', 'new')"), "2");
  EXPECT_NE(target.errorOf("INSERT INTO LOG (ALBUMCODE, SELECTIONNAME) VALUES (-5, 'New')"), "");
}

TEST_P(Scripts, StopAtACutDataFileAndLeaveTheDatabaseUnfinished) {
  generate(fixtureRoot("music"));
  const FilePath data = work / "OTDATA/MUSIC04.DAT";
  const std::string whole = readFile(data);
  writeFile(data, whole.substr(0, whole.find('\n') + 1));
  EXPECT_TRUE(contains(buildAndLoad().message(), {"SELECTIONS should have 8 rows"}));
  EXPECT_EQ(state(), "unfinished");

  writeFile(data, whole.substr(0, whole.find('\n') + 4));
  const Outcome broken = step({"./OTLoadDB.EXECUTE"});
  EXPECT_NE(broken.status, 0);
  EXPECT_TRUE(lacks(broken.out, {"MUSIC05"}));

  writeFile(data, whole);
  EXPECT_TRUE(exits(step({"./OTLoadDB.EXECUTE"}), 0));
  EXPECT_TRUE(holdsFixture(target, "music"));
}

TEST_P(Scripts, ChangeNothingWhenAFileIsMissingOrFromAnotherUnload) {
  generate(fixtureRoot("music"));
  ASSERT_TRUE(buildAndLoad());
  std::filesystem::remove(work / "OTDATA/MUSIC05.DAT");
  EXPECT_TRUE(exits(step({"./OTLoadDB.EXECUTE"}), 3, {"cannot find MUSIC05.DAT"}));
  ASSERT_TRUE(exits(step({"otdrv", "-d", fixtureRoot("music"), "-t20", "-b", dialectOf(GetParam())}), 0));
  EXPECT_TRUE(exits(step({"./OTLoadDB.EXECUTE"}), 3, {"unloaded with other options"}));
  EXPECT_TRUE(holdsFixture(target, "music"));
  EXPECT_EQ(state(), "complete");
}

TEST_P(Scripts, RefuseToDropAnIndexThatSomeoneElseMade) {
  generate(fixtureRoot("music"));
  ASSERT_TRUE(buildAndLoad());
  target.query("CREATE INDEX MINE ON LOG (ANNOUNCER)");
  EXPECT_TRUE(contains(buildAndLoad().message(), {"LOG has an index or trigger"}));
  EXPECT_TRUE(holdsFixture(target, "music"));
}

TEST_P(Scripts, KeepAwkwardTextAsText) {
  const Model model = ModelBuilder()
                          .item("A'B%", "X12")
                          .item("C&*#@?", "X12")
                          .set("S'--/*", SetKind::Detail, {"A'B%", "C&*#@?"})
                          .build();
  const Words texts{"a\tb\r\nc\\", "'); DROP t;", "\\N",        "\\.", "\"$HOME`x`",
                    "\n.quit\n",   "NULL",        "\x1A\x7F:x", " x\r"};
  Entries entries(1);
  for (const std::string& text : texts) entries[0].push_back(fmt::format("{0:12}{0:12}", text));
  generate(writeDatabase(folder.path(), model, entries));
  ASSERT_TRUE(buildAndLoad());
  const QueryResult found = target.query("SELECT * FROM S_____ ORDER BY IMAXSOFT13_SEQ_NO");
  ASSERT_EQ(found.rows.size(), texts.size());
  for (std::size_t i = 0; i < texts.size(); ++i)
    EXPECT_EQ(found.rows[i], (Words{texts[i], texts[i], std::to_string(i + 1)}));
}

TEST_P(Scripts, LoadADamagedSourceWhole) {
  generate(fixtureRoot("music-damaged"));
  ASSERT_TRUE(buildAndLoad());
  EXPECT_EQ(target.text("SELECT COUNT(*) FROM LOG WHERE ALBUMCODE = 9999"), "1");
  EXPECT_EQ(target.text("SELECT COUNT(*) FROM SELECTIONS"), "8");
}

TEST_P(Scripts, LoadRandomDatabases) {
  for (unsigned seed = 1; seed <= 4; ++seed) {
    const TempFolder files;
    const RandomDatabase database(files.path(), seed, seed == 4);
    target.renew();
    generate(database.root);
    ASSERT_TRUE(buildAndLoad()) << "seed " << seed;
    for (const SetNumber set : database.model.setNumbers()) {
      const auto& stored = database.sets[indexOf(set)];
      const std::string table = target.text(fmt::format("SELECT TABLE_NAME FROM {}TISET WHERE TISET_NO = {}",
                                                        GetParam() == Engine::Sqlite ? "" : "OT.", set));
      EXPECT_EQ(target.text("SELECT COUNT(*) FROM " + table),
                std::to_string(stored.masterEntries.size() + stored.detailEntries.size()));
      if (GetParam() == Engine::Mariadb) continue;
      const auto entriesOf = [&](const std::string& place) {
        return step({"otexport", place, "--set", std::to_string(raw(set)), "--format", "raw"}).out;
      };
      EXPECT_EQ(entriesOf(target.address()), entriesOf(database.root)) << "seed " << seed << ", set " << raw(set);
    }
  }
}

TEST_P(Scripts, TheSampleRunsThePipeline) {
  const std::string path = programPath("otdrv").parent_path().string() + ":/usr/bin:/bin";
  ASSERT_TRUE(exits(step({"/usr/bin/env", "PATH=" + path, projectFolder() / "samples/music/migrate.sh",
                          dialectOf(GetParam()), target.address()}),
                    0));
  target.useSchema("music_tidata_imaxsoft");
  EXPECT_TRUE(holdsFixture(target, "music"));
  // Roles outlive a PostgreSQL database, and other tests may want these names.
  if (GetParam() == Engine::Postgresql) target.query("DROP SCHEMA music_tidata_imaxsoft CASCADE");
}

// Everything about a migration but the times at which it was made, and its salt.
std::string portrait(const TestDatabase& database, std::string_view fixture) {
  Words queries{"SELECT FORMAT_VERSION, TIBASE_NAME, STATE FROM OT_DATABASE",
                "SELECT * FROM OT_DOCUMENT ORDER BY 1, 2",
                "SELECT * FROM OT_KEPT ORDER BY 1, 2, 3",
                "SELECT * FROM OT_REJECT ORDER BY 1, 2",
                "SELECT CLASS_NO, SCHEME FROM OT_PASSWORD ORDER BY 1",
                "SELECT TABLE_NAME, TISET_NAME, TISET_NO, TISET_TYPE, LAST_SEQ_NO FROM TISET ORDER BY 3",
                "SELECT TISET_NO, COLUMN_NAME, TIITEM_NO, COLUMN_LENGTH FROM TISET_FIELD ORDER BY 1, 2",
                "SELECT TISET_NO, COLUMN_NAME, TIMASTERSET_NO FROM TISET_KEY ORDER BY 1, 2"};
  for (const ExpectedSet& set : expectedSets(fixture))
    queries.push_back("SELECT * FROM " + set.table + " ORDER BY IMAXSOFT13_SEQ_NO");
  std::string text;
  for (const std::string& query : queries) text += database.text(query) + "\n";
  if (database.engine() == Engine::Sqlite) {
    return text + database.text("SELECT replace(sql, ' IF NOT EXISTS', '') FROM sqlite_master ORDER BY name") +
           database.text("SELECT * FROM sqlite_sequence WHERE seq > 0 ORDER BY 1");
  }
  const std::string dump = mustRun({{"pg_dump", "--schema-only", database.address()}});
  // Some versions put a random key in a psql command.
  for (const std::string_view line : split(dump, '\n')) text += line.starts_with('\\') ? "" : std::string(line) + "\n";
  return text;
}

using ScriptsAndOtmigrate = ScriptTest;
SCRIPTS_ON(ScriptsAndOtmigrate, Engine::Sqlite, Engine::Postgresql);

TEST_P(ScriptsAndOtmigrate, BothLeaveTheDigestsByWhichOtsyncTellsAWrite) {
  for (const char* task : {"-t1", "-t2"}) {
    generate(fixtureRoot("depot"), task);
    ASSERT_TRUE(buildAndLoad());
    EXPECT_TRUE(exits(step({"otsync", fixtureRoot("depot"), target.address()}), 0));
    target.query("DELETE FROM NOTES");
    EXPECT_TRUE(exits(step({"otsync", fixtureRoot("depot"), target.address()}), 2, {"NOTES has been written to"}));
    EXPECT_TRUE(exits(step({"otsync", fixtureRoot("depot"), target.address(), "--force"}), 0));
    EXPECT_TRUE(exits(step({"otintegrity", "--source", fixtureRoot("depot"), "--target", target.address()}), 0));
  }
}

TEST_P(ScriptsAndOtmigrate, GiveTheSameDatabase) {
  for (const char* fixture : {"music", "depot"}) {
    target.renew();
    generate(fixtureRoot(fixture));
    ASSERT_TRUE(buildAndLoad());
    const TestDatabase migrated(GetParam(), fixture);
    ASSERT_TRUE(exits(runProgram({"otmigrate", fixtureRoot(fixture), migrated.address()}), 0));
    EXPECT_EQ(portrait(target, fixture), portrait(migrated, fixture));
  }
}

}  // namespace
}  // namespace tf::test
