#include "housekeeping_test.h"
#include "rootfile/source/ti_file.h"
#include "support/models/random_database.h"

namespace tf::test {
namespace {

HOUSEKEEPING_ON(Copy, Engine::Sqlite, Engine::Postgresql);
HOUSEKEEPING_ON(CopyOfFile, Engine::Sqlite);
HOUSEKEEPING_ON(CopyOnServer, Engine::Postgresql);

TEST_P(Copy, TakesTheManualsOptionsAndPassesEveryCheck) {
  load();
  writeFile(work / "RESERVE", "ZEBRA\n");
  const Outcome outcome = copy({"-told.ti", "-r", "RESERVE", "-oNEWTI", "-p", "HPNDX", "-sMUSIC_TS", "--json"});
  ASSERT_TRUE(exits(outcome, 0));
  EXPECT_EQ(outcome.err, "");
  EXPECT_EQ(reportOf(outcome)["target"].text(), addressOf(copyName));
  EXPECT_EQ(reportOf(outcome)["roles"].elements().size(), onServer() ? 3 : 0);
  EXPECT_TRUE(exits(check(copyName, {"--strict", "-t", "NEWTI", "--source", root}), 0));
  EXPECT_TRUE(exits(check(original, {"--strict", "-t", "old.ti", "--source", root}), 0));
  EXPECT_EQ(inCopy("SELECT TIBASE_NAME, STATE FROM OT_DATABASE"), copyName + "|complete");

  const TiFile file = readTiFile(work / "NEWTI");
  EXPECT_EQ(file.database.text(), copyName);
  EXPECT_EQ(file.model.passwords.at(UserClass{20}).reveal(), "DIR");
  EXPECT_TRUE(file.reservedWords.words.contains("ZEBRA"));
  EXPECT_EQ(status(work / "NEWTI").permissions(), std::filesystem::perms{0600});
  EXPECT_EQ(filesIn(work), (std::set<std::string>{"NEWTI", "RESERVE", "old.ti"}));
}

TEST_P(Copy, IsIndependentOfItsOriginal) {
  load();
  ASSERT_TRUE(exits(copy(), 0));
  inCopy(kAddToLog);
  EXPECT_EQ(inCopy("SELECT count(*) FROM SELECTIONS_A WHERE SELECTIONNAME = 'Novelty'"), "1");
  EXPECT_TRUE(equalsSource(original));

  // Each has its own sequence, so the two give the same number.
  const std::string number = "SELECT IMAXSOFT13_SEQ_NO FROM LOG WHERE SELECTIONNAME = 'Novelty'";
  target.query(kAddToLog);
  EXPECT_EQ(target.text(number), inCopy(number));

  ASSERT_TRUE(exits(purge(original), 0));
  inCopy(kAddToLog);
  EXPECT_EQ(inCopy("SELECT count(*) FROM LOG WHERE SELECTIONNAME = 'Novelty'"), "2");
  EXPECT_TRUE(isSound(copyName));
}

TEST_P(Copy, CarriesRulesViewsKeptBytesChecksumsAndTheSyncRow) {
  load("depot", {"--rules", fixtureRoot("depot").parent_path() / "rules.toml"});
  ASSERT_TRUE(exits(step({"otsetchecksum", "--target", target.address(), "-t", "old.ti"}), 0));
  ASSERT_TRUE(exits(step({"otsync", root, target.address()}), 0));
  target.query("INSERT INTO OT_DOCUMENT VALUES ('freed 6', 1, '99 99')");
  ASSERT_TRUE(exits(copy(), 0));
  const std::string view = target.text("SELECT CONTENT FROM OT_DOCUMENT WHERE DOCUMENT_NAME = 'views'");
  for (const std::string& table : Words{"OT_KEPT", "OT_PASSWORD", "OT_DOCUMENT WHERE DOCUMENT_NAME <> 'plan'", view}) {
    const std::string rows = fmt::format("SELECT * FROM {} ORDER BY 1, 2", table);
    EXPECT_NE(target.text(rows), "");
    EXPECT_EQ(inCopy(rows), target.text(rows));
  }
  EXPECT_EQ(inCopy("SELECT DBNAME, LOGRECNUM FROM DOOR_SYNC"), copyName + "|1");
  EXPECT_TRUE(equalsSource(copyName));
  // It would refuse if the digests did not match.
  EXPECT_TRUE(exits(step({"otsync", root, addressOf(copyName), "--name", copyName}), 0));
}

TEST_P(Copy, KeepsDamageAndEveryKindOfValue) {
  load("music-damaged");
  ASSERT_TRUE(exits(copy(), 0));
  EXPECT_EQ(check(copyName).err, check(original).err);
  EXPECT_EQ(inCopy("SELECT * FROM OT_REJECT"), target.text("SELECT * FROM OT_REJECT"));
  for (unsigned seed = 1; seed <= 3; ++seed) {
    SCOPED_TRACE(seed);
    target.renew();
    loadRoot(RandomDatabase(folder / std::to_string(seed), seed).root);
    ASSERT_TRUE(exits(copy(), 0));
    EXPECT_TRUE(equalsSource(copyName));
  }
}

TEST_P(Copy, ReplacesOnlyWhenToldAndNeverHarmsOthersObjects) {
  load();
  ASSERT_TRUE(exits(copy(), 0));
  inCopy(kAddToLog);
  EXPECT_TRUE(exits(copy({"-o", "new.ti"}), 2, {"already holds " + copyName, "--replace"}));
  inCopy("CREATE VIEW REPORT AS SELECT * FROM LOG");
  EXPECT_TRUE(exits(copy({"--replace"}), 2, {"did not make"}));
  EXPECT_EQ(inCopy("SELECT count(*) FROM REPORT WHERE SELECTIONNAME = 'Novelty'"), "1");
  EXPECT_EQ(filesIn(work), std::set<std::string>{"old.ti"});

  inCopy("DROP VIEW REPORT");
  EXPECT_TRUE(exits(copy({"--replace"}), 0));
  EXPECT_TRUE(exits(check(copyName, {"--strict", "--source", root}), 0));
  EXPECT_EQ(inCopy("SELECT count(*) FROM TISET WHERE TIBASE_NAME = '" + copyName + "'"), "5");
}

TEST_P(Copy, RefusesWhatCannotBeMeant) {
  load();
  const std::string before = inventory();
  const Words program{"otdbcopy", "--target", target.address()};
  EXPECT_TRUE(exits(step(program), 2, {"-n"}));
  EXPECT_TRUE(exits(step(program + Words{"-n", "NO GOOD"}), 2));
  EXPECT_TRUE(exits(step(program + Words{"-n", "X", "-d", "OTHER"}), 3, {"no migration of OTHER"}));
  const std::string respelled =
      onServer() ? target.address() + "&connect_timeout=9" : (home() / "./target.db").string();
  EXPECT_TRUE(exits(step(program + Words{"--to", respelled, "--replace"}), 2, {"itself"}));
  const std::string otherEngine = onServer() ? "copy.db" : PostgresServer::shared().url("postgres");
  EXPECT_TRUE(exits(copy({"--to", otherEngine}), 2, {"another engine"}));

  writeFile(work / "notes", "Mine");
  EXPECT_TRUE(exits(copy({"-o", "notes", "--replace"}), 2, {"not a TI file"}));
  EXPECT_TRUE(exits(copy({"-t", "old.ti", "-o", "old.ti", "--replace"}), 2, {"overwritten"}));
  EXPECT_TRUE(exits(copy({"-o", "old.ti"}), 2, {"the TI file of " + original}));
  EXPECT_TRUE(exits(copy({"-o", "notes/new.ti"}), 4));
  ASSERT_TRUE(exits(step({"tiload", "-d", fixtureRoot("depot"), "-t", "depot.ti"}), 0));
  EXPECT_TRUE(exits(copy({"-t", "depot.ti"}), 2, {"depot.ti does not have the items"}));
  EXPECT_EQ(inventory(), before);
  EXPECT_EQ(readFile(work / "notes"), "Mine");
}

TEST_P(Copy, SaysWhenItsTiFileCanHaveNoPasswords) {
  load();
  ASSERT_TRUE(exits(copy({"-o", "new.ti"}), 0, {"new.ti has no class passwords"}));
  EXPECT_TRUE(exits(check(copyName, {"--strict", "-t", "new.ti"}), 0));
}

TEST_P(Copy, GoesToAnotherTargetUnderTheSameName) {
  load("depot", {"--rules", fixtureRoot("depot").parent_path() / "rules.toml"});
  const TestDatabase other(GetParam(), schemaOf(original));
  const Words command{"otdbcopy", "--target", target.address(), "--to", other.address()};
  if (onServer()) {
    EXPECT_TRUE(exits(step(command), 2, {"--role-prefix"}));
    EXPECT_TRUE(exits(step(command + Words{"--role-prefix", "FAR_", "-x", "far"}), 2, {"leave out -x"}));
  }
  ASSERT_TRUE(exits(step(command + Words{"--role-prefix", "FAR_"}), 0));
  EXPECT_TRUE(exits(step({"otintegrity", "--target", other.address(), "-d", original, "--source", root}), 0));
  EXPECT_TRUE(exits(step({"otdbpurge", "--target", other.address(), "--yes"}), 0));
  EXPECT_TRUE(equalsSource(original));
}

TEST_P(Copy, ScriptsDoNothingUntilTheyRunAndThenGiveTheSame) {
  load("depot", {"--rules", fixtureRoot("depot").parent_path() / "rules.toml"});
  const std::string before = inventory();
  ASSERT_TRUE(exits(copy({"-t", "old.ti", "-o", "new.ti", "-x", "it's \\$(a)"}), 0));
  const std::string stem = "OTCopyDB_it's \\$(a)";
  EXPECT_EQ(filesIn(work),
            (std::set<std::string>{"old.ti", "new.ti", stem + ".CLASS", stem + ".EXECUTE", stem + ".SQL"}));
  EXPECT_EQ(inventory(), before);
  EXPECT_TRUE(lacks(readFile(work / (stem + ".CLASS")), {"clerk"}));

  const Outcome outcome = run({.arguments = {work / (stem + ".EXECUTE")}, .folder = folder.path()});
  ASSERT_TRUE(exits(outcome, 0));
  EXPECT_EQ(outcome.out + outcome.err, "");
  EXPECT_TRUE(exits(check(copyName, {"-t", "new.ti", "--source", root}), 0));
  const std::string documents = "SELECT * FROM OT_DOCUMENT ORDER BY 1, 2";
  const std::string scripted = inCopy(documents) + inCopy("SELECT * FROM OT_ROLE ORDER BY 1");
  EXPECT_NE(step({"./" + stem + ".EXECUTE"}).status, 0);

  ASSERT_TRUE(exits(purge(copyName), 0));
  ASSERT_TRUE(exits(copy(), 0));
  EXPECT_EQ(inCopy(documents) + inCopy("SELECT * FROM OT_ROLE ORDER BY 1"), scripted);
}

TEST_P(Copy, AScriptCopiesTheRowsOfItsDayAndReplacesWithCare) {
  load();
  ASSERT_TRUE(exits(copy({"-x", "jobs/nightly", "--replace"}), 0));
  const Words script{"jobs/OTCopyDB_nightly.EXECUTE"};
  const std::string novelties = "SELECT count(*) FROM LOG WHERE SELECTIONNAME = 'Novelty'";
  for (const char* count : {"1", "2"}) {
    target.query(kAddToLog);
    ASSERT_TRUE(exits(step(script), 0));
    EXPECT_EQ(inCopy(novelties), count);
    EXPECT_TRUE(isSound(copyName));
  }
  target.query(kAddToLog);
  inCopy("CREATE INDEX MINE ON LOG (ANNOUNCER)");
  EXPECT_TRUE(contains(step(script).err, {"did not make"}));
  inCopy("DROP INDEX MINE");

  ASSERT_TRUE(exits(step({"otsync", root, target.address(), "--name", original, "--force"}), 0));
  const std::string before = inventory();
  const Outcome stale = step(script);
  EXPECT_NE(stale.status, 0);
  EXPECT_TRUE(contains(stale.err, {"has changed since"}));
  EXPECT_EQ(inCopy(novelties), "2");
  EXPECT_EQ(inventory(), before);
}

TEST_P(CopyOfFile, KeepsItsPermissionsAndWhatOthersAdded) {
  load();
  target.query("CREATE TABLE MINE AS SELECT 7 AS N");
  permissions(FilePath(target.address()), std::filesystem::perms{0640});
  ASSERT_TRUE(exits(copy(), 0));
  EXPECT_EQ(status(FilePath(addressOf(copyName))).permissions(), std::filesystem::perms{0640});
  EXPECT_EQ(inCopy("SELECT N FROM MINE"), "7");
  writeFile(work / "letter", "Dear Sir, this is no database, and it is longer than a header would be.");
  EXPECT_NE(copy({"--to", "letter", "--replace"}).status, 0);
  EXPECT_TRUE(contains(readFile(work / "letter"), {"Dear Sir"}));
}

TEST_P(CopyOfFile, DiscardsAnUnfinishedMigrationOnlyWhenTold) {
  load();
  ASSERT_TRUE(exits(step({"otmigrate", root, addressOf(copyName), "--sets", "1"}), 0));
  EXPECT_TRUE(exits(copy(), 2, {"an unfinished migration of MUSIC"}));
  EXPECT_TRUE(exits(copy({"--replace"}), 0));
  EXPECT_TRUE(lacks(inventory(), {"unfinished"}));
}

TEST_P(CopyOnServer, HasItsOwnRolesWithTheSamePasswords) {
  load("music", {"--role-prefix", "P_"});
  target.query(fmt::format("ALTER ROLE p_{}_30 NOLOGIN", schemaOf(original)));
  for (const Words& options : {Words{"-t", "old.ti"}, Words{"--replace"}}) {
    ASSERT_TRUE(exits(copy(options), 0));
    EXPECT_EQ(rolesOf(copyName), "p__10 p__20 p__30");
    target.logOnAs({"p_" + schemaOf(copyName) + "_10", "MGR"});
    EXPECT_EQ(inCopy(std::string(kAddToLog) + " RETURNING SELECTIONNAME"), "Novelty");
    EXPECT_TRUE(contains(target.errorOf("SELECT * FROM " + schemaOf(original) + ".LOG"), {"permission denied"}));
    target.logOnAs({"p_" + schemaOf(original) + "_10", "MGR"});
    EXPECT_TRUE(contains(target.errorOf("SELECT * FROM " + schemaOf(copyName) + ".LOG"), {"permission denied"}));
    target.logOnAs({"p_" + schemaOf(copyName) + "_30", "ANNCR"});
    EXPECT_TRUE(contains(target.errorOf("SELECT 1"), {"not permitted to log in"}));
    target.logOnAs({});
  }
  EXPECT_EQ(target.text(fmt::format("SELECT count(*) FROM pg_proc WHERE pronamespace = '{}'::regnamespace AND "
                                    "(prosrc ILIKE '%{}%' OR prosrc ILIKE '%{}%')",
                                    schemaOf(copyName), schemaOf(original), original)),
            "0");
  ASSERT_TRUE(exits(copy({"--replace", "--role-prefix", "Q_"}), 0));
  EXPECT_EQ(rolesOf(copyName), "q__10 q__20 q__30");
}

TEST_P(CopyOnServer, TakesItsRolesAndPasswordsToASecondServer) {
  load();
  PostgresServer second;
  const std::string database = second.createDatabase();
  ASSERT_TRUE(exits(step({"otdbcopy", "--target", target.address(), "--to", second.url(database)}), 0));
  EXPECT_TRUE(exits(step({"otintegrity", "--strict", "--target", second.url(database), "--source", root}), 0));
  const std::string asManager = second.url(database, schemaOf(original) + "_10:MGR");
  EXPECT_EQ(queryPostgres(asManager, "SELECT * FROM " + schemaOf(original) + ".COMPOSERS").rows.size(), 4);
  EXPECT_TRUE(equalsSource(original));
}

TEST_P(CopyOnServer, AnOrdinaryOwnerNeedsTheTiFileForPasswords) {
  target.query(fmt::format("CREATE ROLE keeper LOGIN CREATEROLE PASSWORD 'OT'; GRANT CREATE ON DATABASE {} TO keeper",
                           target.name()));
  const std::string url = PostgresServer::shared().url(target.name(), "keeper:OT");
  ASSERT_TRUE(exits(step({"otmigrate", fixtureRoot("music"), url, "--name", "OWNED", "--security"}), 0));
  const Words logon{"--target", PostgresServer::shared().url(target.name(), ""), "-u", "KEEPER/JO"};
  const Words command = Words{"otdbcopy", "-d", "OWNED", "-n", "OWNED.COPY"} + logon;
  ASSERT_TRUE(exits(step(command), 0, {"have none: OWNED_COPY_10, OWNED_COPY_20, OWNED_COPY_30"}));
  EXPECT_EQ(target.text("SELECT count(rolpassword) FROM pg_authid WHERE rolname LIKE 'owned_copy%'"), "0");

  ASSERT_TRUE(exits(step({"tiload", "-d", fixtureRoot("music"), "-t", "old.ti"}), 0));
  ASSERT_TRUE(exits(step(command + Words{"-t", "old.ti", "--replace", "-x", "owned"}), 0));
  ASSERT_TRUE(exits(step({"./OTCopyDB_owned.EXECUTE"}), 0));
  target.logOnAs({"owned_copy_20", "DIR"});
  EXPECT_EQ(target.errorOf("SELECT * FROM owned_copy.LOG"), "");
  target.logOnAs({});

  // Without the right to drop the roles, nothing goes.
  target.query("ALTER ROLE keeper NOCREATEROLE");
  const Words purging = Words{"otdbpurge", "-d", "OWNED.COPY", "--yes"} + logon;
  const std::string before = inventory();
  EXPECT_TRUE(exits(step(purging), 4, {"permission denied"}));
  EXPECT_TRUE(exits(step(Words{"otdbcopy", "-d", "OWNED", "-n", "THIRD"} + logon), 4, {"permission denied"}));
  EXPECT_EQ(inventory(), before);
  target.query("ALTER ROLE keeper CREATEROLE");
  EXPECT_TRUE(exits(step(purging), 0));
  EXPECT_EQ(rolesOf("OWNED"), "_10 _20 _30");
}

TEST_P(CopyOnServer, WarnsOfWhatItLeavesAndTakesNoOnesRole) {
  load();
  target.query("CREATE INDEX mine ON LOG (ANNOUNCER); CREATE ROLE " + schemaOf(copyName) + "_20");
  EXPECT_TRUE(exits(copy(), 2, {"_20 is not this database's alone"}));
  writeFile(work / "other.ti", replaceAll(readFile(work / "old.ti"), "\"MGR\"", "\"BOSS\""));
  EXPECT_TRUE(exits(copy({"--role-prefix", "W_", "-t", "other.ti"}), 0,
                    {".mine is not TurboFerry's", "passwords in other.ti are not those of"}));
  target.logOnAs({"w_" + schemaOf(copyName) + "_10", "MGR"});
  EXPECT_EQ(target.errorOf("SELECT 1"), "");
}

}  // namespace
}  // namespace tf::test
