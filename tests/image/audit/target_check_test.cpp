#include "image/audit/target_checked.h"
#include "support/models/random_database.h"

namespace tf::test {
namespace {

CHECKED_ON(TargetCheck, Engine::Sqlite, Engine::Postgresql);

TEST_P(TargetCheck, SoundMigrationsAreSilent) {
  for (const char* fixture : {"music", "depot"}) {
    for (const bool withRoles : {false, true}) {
      load(fixture, withRoles);
      const Outcome outcome = onTarget({"otintegrity", "--strict"});
      EXPECT_TRUE(exits(outcome, 0));
      EXPECT_EQ(outcome.err, "");
      EXPECT_TRUE(contains(outcome.out, {withRoles && !onSqlite() ? "3 roles" : "0 roles", "Sound"}));
    }
  }
}

TEST_P(TargetCheck, RandomSchemasAndDirtAreSilent) {
  for (unsigned seed = 1; seed <= 10; ++seed) {
    const TempFolder source;
    ASSERT_TRUE(exits(migrate(RandomDatabase(source.path(), seed, seed == 10).root, {"--replace"}), 0));
    EXPECT_EQ(check().err, "") << "seed " << seed;
  }
}

TEST_P(TargetCheck, LegalChangesAreSilent) {
  load();
  target.query(
      "INSERT INTO SELECTIONS (ALBUMCODE, SELECTIONNAME, COMPOSERNAME) VALUES (5000, 'Étude', 'Bach');"
      "INSERT INTO COMPOSERS (COMPOSERNAME, BIRTH) VALUES ('Satie', '1866 ');"
      "UPDATE SELECTIONS SET COMPOSERNAME = 'Satie', ALBUMCODE = 2001; DELETE FROM LOG");
  EXPECT_EQ(check().err, "");
  load("depot");
  target.query("INSERT INTO PARTS (PART_) VALUES ('NEW'); UPDATE PARTS SET UNIT_COST = 7; DELETE FROM ORDER_IMS");
  EXPECT_TRUE(exits(check(), 0));
  EXPECT_EQ(check().err, "");
}

TEST_P(TargetCheck, WhatTheScriptsLoadedIsSilent) {
  for (const auto& [task, options] : {std::pair{"-t1", "-c -recnum"}, {"-t2", ""}}) {
    target.renew();
    const std::string script = fmt::format(
        "otdrv -d \"$1\" -b {0} {1} {2}; otdrv -d \"$1\" -b {0} -t20 {2}; otgendb -k OUTPUT; otgenload;"
        "./OTBuildDB.EXECUTE; ./OTLoadDB.EXECUTE; otsetchecksum; ./OTBuildDB.EXECUTE; ./OTLoadDB.EXECUTE;"
        "tigensec -d \"$1\" --role-prefix R{3}_; ./OTCreateSEC.EXECUTE",
        onSqlite() ? "SQLITE" : "POSTGRESQL", task, options, target.name());
    mustRun({.arguments = {"sh", "-ec", script, "sh", fixtureRoot("depot")},
             .environment = {{"OT_TARGET", target.address()}, {"PATH", programPath("").string() + ":/usr/bin:/bin"}},
             .folder = folder.path()});
    EXPECT_EQ(check().err, "") << task;
  }
}

TEST_P(TargetCheck, TellsTheOrphansOfADamagedSourceFromNewOnes) {
  ASSERT_TRUE(exits(migrate(fixtureRoot("music-damaged")), 1));
  EXPECT_EQ(findingsOf(check()), "exit 0: orphan-from-source LOG 4 p1 ALBUMCODE");
  target.query(onSqlite()
                   ? "PRAGMA foreign_keys = OFF; UPDATE LOG SET IMAXSOFT13_SEQ_NO = 7 WHERE IMAXSOFT13_SEQ_NO = 4;"
                     "UPDATE sqlite_sequence SET seq = 7 WHERE name = 'LOG'"
                   : "UPDATE LOG SET IMAXSOFT13_SEQ_NO = nextval('S01_LOG') WHERE IMAXSOFT13_SEQ_NO = 4");
  EXPECT_EQ(findingsOf(check()), "exit 1: orphan LOG 7 p1 ALBUMCODE");
}

TEST_P(TargetCheck, FindsAnOrphan) {
  load();
  const std::string removal = "DELETE FROM COMPOSERS WHERE COMPOSERNAME = 'Beethoven';";
  expectFound(onSqlite() ? "PRAGMA foreign_keys = OFF; DROP TRIGGER TD1_COMPOSERS;" + removal +
                               target.text("SELECT sql FROM sqlite_master WHERE name = 'TD1_COMPOSERS'")
                         : "SET session_replication_role = replica;" + removal,
              "exit 1: orphan SELECTIONS 9 p3 COMPOSERNAME", "", {"COMPOSERS has no row with the key 'Beethoven'"});
}

TEST_P(TargetCheck, FindsMissingAndExtraTablesAndColumns) {
  load();
  expectFound("ALTER TABLE LOG ADD COLUMN MOOD text", "exit 1: column-extra LOG MOOD",
              "ALTER TABLE LOG DROP COLUMN MOOD");
  expectFound("ALTER TABLE LOG DROP COLUMN ENDTIME", "exit 1: column-missing LOG ENDTIME",
              onSqlite() ? "ALTER TABLE LOG ADD ENDTIME TEXT DEFAULT '' NOT NULL"
                         : "ALTER TABLE LOG ADD ENDTIME varchar(16) COLLATE \"C\" DEFAULT '' NOT NULL");
  expectFound("SELECT 1", "exit 1: column-order LOG ENDTIME");
  expectFound("DROP TABLE DOOR_SYNC", "exit 1: table-missing DOOR_SYNC");
  expectFound("DROP TABLE LOG", onSqlite() ? "exit 1: table-missing LOG"
                                           : "exit 1: sequence-missing LOG; sequence-missing LOG; table-missing LOG");
}

TEST_P(TargetCheck, FindsAMissingOrChangedIndex) {
  load();
  const std::string restore =
      "DROP INDEX IF EXISTS I02_LOG; create unique index \"i02_log\" on log(selectionname,imaxsoft13_path_02)";
  expectFound("DROP INDEX I02_LOG", "exit 1: index-missing LOG", restore, {"I02_LOG is missing"});
  for (const char* index : {"INDEX I02_LOG ON LOG (SELECTIONNAME, IMAXSOFT13_PATH_02)",
                            "UNIQUE INDEX I02_LOG ON LOG (IMAXSOFT13_PATH_02, SELECTIONNAME)",
                            "UNIQUE INDEX I02_LOG ON LOG (SELECTIONNAME, IMAXSOFT13_PATH_02) WHERE ALBUMCODE > 0"}) {
    expectFound(std::string("DROP INDEX I02_LOG; CREATE ") + index, "exit 1: index-differs LOG", restore);
  }
  EXPECT_EQ(check().err, "");
}

TEST_P(TargetCheck, FindsAMissingTrigger) {
  load();
  expectFound(onSqlite() ? "DROP TRIGGER TI1_LOG" : "DROP TRIGGER TI1_LOG ON LOG", "exit 1: trigger-missing LOG", "",
              {"TI1_LOG is missing"});
}

TEST_P(TargetCheck, FindsASequenceThatWouldRepeatANumber) {
  load();
  const auto giveNext = [&](int next) {
    return onSqlite() ? fmt::format("UPDATE sqlite_sequence SET seq = {} WHERE name = 'SELECTIONS'", next - 1)
                      : fmt::format("SELECT setval('S01_SELECTIONS', {}, false)", next);
  };
  expectFound(giveNext(9), "exit 1: sequence-behind SELECTIONS 9 IMAXSOFT13_SEQ_NO", giveNext(10));
  // Only in the first format do places come from that sequence.
  ASSERT_TRUE(exits(migrate(fixtureRoot("music"), {"--replace", "--catalog-format", "1"}), 0));
  expectFound("UPDATE SELECTIONS SET IMAXSOFT13_PATH_02 = 10 WHERE IMAXSOFT13_SEQ_NO = 2",
              onSqlite() ? "exit 0: place-above-sequence SELECTIONS 2 IMAXSOFT13_PATH_02"
                         : "exit 1: sequence-behind SELECTIONS 2 IMAXSOFT13_PATH_02",
              giveNext(11));
  EXPECT_EQ(check().err, "");
}

TEST_P(TargetCheck, FindsValuesThatNoLongerFit) {
  load();
  expectFound("UPDATE LOG SET ANNOUNCER = '日本' WHERE IMAXSOFT13_SEQ_NO = 3",
              "exit 1: value-does-not-fit LOG 3 ANNOUNCER", "DELETE FROM LOG", {"'日本' does not fit"});
  expectFound("INSERT INTO COMPOSERS (COMPOSERNAME) VALUES ('Bach ')", "exit 0: key-inexact COMPOSERS 5 COMPOSERNAME");
}

TEST_P(TargetCheck, OtherPeoplesObjectsAreWarningsOnlyIfTheyAffectRows) {
  load();
  target.query(
      "CREATE TABLE MINE (A integer UNIQUE); CREATE VIEW SEEN AS SELECT * FROM LOG; CREATE INDEX FAST ON LOG "
      "(ENDTIME)");
  const Outcome outcome = check();
  EXPECT_EQ(findingsOf(outcome), "exit 0: ");
  EXPECT_TRUE(contains(outcome.out, {"table-extra", "view-extra", "index-extra"}));
  expectFound("CREATE UNIQUE INDEX ONCE ON LOG (STARTTIME)", "exit 0: constraint-extra LOG", "DROP INDEX ONCE");
  target.query(onSqlite() ? "CREATE TRIGGER SPY AFTER DELETE ON LOG BEGIN SELECT 1; END"
                          : "CREATE RULE SPY AS ON DELETE TO LOG DO INSTEAD NOTHING");
  EXPECT_EQ(findingsOf(onTarget({"otintegrity", "--json", "--strict"})), "exit 1: trigger-extra LOG");
}

TEST_P(TargetCheck, HoldsTheManualsCatalogTablesAgainstThePlan) {
  load();
  const std::string prefix = onSqlite() ? "" : "ot.";
  expectFound("DELETE FROM " + prefix + "TISET WHERE TISET_NAME = 'LOG'", "exit 1: catalog-differs TISET", "",
              {"'LOG', 5, 'D'"});
  target.query("ALTER TABLE " + prefix + "TISET_KEY DROP COLUMN TISORT_ITEM_NO; DELETE FROM " + prefix + "TISET_FIELD");
  EXPECT_TRUE(contains(findingsOf(check()), {"exit 1", "table-unreadable TISET_KEY", "catalog-differs TISET_FIELD"}));
}

TEST_P(TargetCheck, TakesTheManualsOptions) {
  load();
  writeFile(folder / "words", "announcer\n");
  ASSERT_TRUE(exits(runProgram({"tiload", "-d", fixtureRoot("music"), "-t", folder / "ti"}), 0));
  EXPECT_EQ(findingsOf(onTarget(
                {"otintegrity", "-uTESTER/JO", "-d", "MUSIC", "-t", "ti", "-rwords", "-p", "HPNDX", "--json"})),
            "exit 0: reserved-name LOG ANNOUNCER");
}

TEST_P(TargetCheck, SaysWhyThereIsNothingToCheck) {
  const auto expectRefused = [&](std::string_view reason) {
    for (const char* program : {"otintegrity", "otsetchecksum", "otcheckchecksum"})
      EXPECT_TRUE(exits(onTarget({program}), 3, {reason})) << program;
    EXPECT_EQ(onTarget({"otcheckchecksum"}).out, "otCHECKChecksum Result = -1\n");
  };
  expectRefused("holds no migration");
  load();
  target.query("UPDATE OT_DATABASE SET STATE = 'unfinished'");
  expectRefused("unfinished migration");
  target.query("UPDATE OT_DATABASE SET FORMAT_VERSION = 99");
  expectRefused("format version 99");
}

}  // namespace
}  // namespace tf::test
