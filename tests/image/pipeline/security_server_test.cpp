// Class roles on PostgreSQL servers that a DBA has configured, restored to or locked down.
#include "image/pipeline/security_test.h"
#include "support/models/model_builder.h"
#include "support/postgres_server.h"

namespace tf::test {
namespace {

class SecuredServer : public Security {
 protected:
  // A default privilege or a restored grant would keep the roles' names from the next test.
  void TearDown() override {
    for (const std::string& name : {target.name(), restored.name()})
      queryPostgres(server.url("postgres"), fmt::format("DROP DATABASE {} WITH (FORCE)", name));
    queryPostgres(server.url("postgres"), "DROP ROLE IF EXISTS music_10, music_20, music_30");
  }

  [[nodiscard]] Outcome migrateMusic(const Words& options = {"--security", "--replace"}) const {
    Words words{"otmigrate", fixtureRoot("music"), target.address()};
    words.insert(words.end(), options.begin(), options.end());
    return step(words);
  }

  [[nodiscard]] testing::AssertionResult isQuietlySound(const Words& options = {}) const {
    Words words{"otintegrity", "--strict"};
    words.insert(words.end(), options.begin(), options.end());
    return exits(step(words), 0);
  }

  [[nodiscard]] Outcome runSecurityScript(const Words& options = {}) const {
    Words words{"tigensec", "-d", fixtureRoot("music")};
    words.insert(words.end(), options.begin(), options.end());
    const Outcome written = step(words);
    return written.status == 0 ? step({"./OTCreateSEC.EXECUTE"}) : written;
  }

  // MUSIC's schema text with one change.
  [[nodiscard]] std::string changedSchema(std::string_view from, std::string_view to) const {
    writeFile(work / "new.schema", replaceAll(readFile(projectFolder() / "samples/music/MUSIC.schema"), from, to));
    return "new.schema";
  }

  void grantEverythingByDefault(const std::string& grantee, const std::string& where = "") const {
    for (const std::string_view kind : {"TABLES", "SEQUENCES", "FUNCTIONS", "SCHEMAS"}) {
      if (where.empty() || kind != "SCHEMAS")
        target.query(fmt::format("ALTER DEFAULT PRIVILEGES {} GRANT ALL ON {} TO {}", where, kind, grantee));
    }
  }

  void restoreCopy(const Words& options = {}) const {
    const FilePath programs = trimmed(mustRun({{"pg_config", "--bindir"}}));
    mustRun({{programs / "pg_dump", "-Fc", "-f", folder / "dump", target.address()}});
    Words words{programs / "pg_restore", "-d", restored.address(), folder / "dump"};
    words.insert(words.end(), options.begin(), options.end());
    mustRun({words});
  }

  [[nodiscard]] std::string logonError(const Account& account) {
    target.logOnAs(account);
    std::string error = target.errorOf("SELECT 1");
    target.logOnAs({});
    return error;
  }

  [[nodiscard]] std::string callableFunctions(const std::string& role) const {
    return target.text(
        fmt::format("SELECT proname FROM pg_proc WHERE pronamespace = 'music'::regnamespace AND "
                    "has_function_privilege('{}', oid, 'EXECUTE')",
                    role));
  }

  [[nodiscard]] std::string mayConnect() const {
    return target.text(
        "SELECT rolname FROM pg_roles WHERE rolname ~ '^music_[0-9]+$' "
        "AND has_database_privilege(oid, current_database(), 'CONNECT') ORDER BY 1");
  }

  void closeDatabase() const { target.query(fmt::format("REVOKE ALL ON DATABASE {} FROM PUBLIC", target.name())); }

  PostgresServer& server = PostgresServer::shared();
  TestDatabase restored{Engine::Postgresql};
};
SCRIPTS_ON(SecuredServer, Engine::Postgresql);

TEST_P(SecuredServer, DefaultPrivilegesGiveNoClassMoreThanItsLists) {
  grantEverythingByDefault("PUBLIC");
  ASSERT_TRUE(exits(migrateMusic(), 0));
  expectRightsOfEveryClass("music");
  EXPECT_TRUE(isQuietlySound());

  grantEverythingByDefault("music_30 WITH GRANT OPTION");
  grantEverythingByDefault("music_20", "IN SCHEMA music");
  ASSERT_TRUE(exits(migrateMusic(), 0));
  expectRightsOfEveryClass("music");
  EXPECT_EQ(callableFunctions("music_30"), "ot$upkeep");
  EXPECT_EQ(target.text("SELECT has_sequence_privilege('music_20', 'S01_LOG', 'UPDATE')"), "f");
  EXPECT_TRUE(isQuietlySound());

  ASSERT_TRUE(exits(step({"tisqlchg", changedSchema("X80;", "X100;")}), 0));
  expectRightsOfEveryClass("music");
  EXPECT_TRUE(isQuietlySound());
}

TEST_P(SecuredServer, ASyncThatRetypesAKeyUndoesDefaultPrivileges) {
  Model model = ModelBuilder().item("K", "Z4").set("S", SetKind::Manual, {"K"}).build();
  model.passwords = {{UserClass{1}, Secret("one")}};
  ASSERT_TRUE(exits(
      step({"otmigrate", writeDatabase(folder / "before", model, {{"0001"}}), target.address(), "--security"}), 0));
  grantEverythingByDefault("PUBLIC, test_1");
  // Both keys are the number 1, so the column becomes text, and gets a new sequence and trigger.
  ASSERT_TRUE(exits(step({"otsync", writeDatabase(folder / "after", model, {{"0001", "000A"}}), target.address()}), 0));
  EXPECT_EQ(target.text("SELECT K FROM test.S ORDER BY 1"), "0001 000A");
  EXPECT_EQ(target.text("SELECT has_sequence_privilege('test_1', 'test.S01_S', 'USAGE, UPDATE')"), "f");
  EXPECT_TRUE(isQuietlySound());
}

TEST_P(SecuredServer, ACopyIsClosedToPublicAndToTheOriginalsClasses) {
  ASSERT_TRUE(exits(migrateMusic(), 0));
  grantEverythingByDefault("PUBLIC, music_30");
  ASSERT_TRUE(exits(step({"otdbcopy", "-n", "SPARE"}), 0));
  EXPECT_EQ(target.text("SELECT has_table_privilege('spare_30', 'spare.albums', 'SELECT'), "
                        "has_table_privilege('spare_30', 'spare.albums', 'DELETE'), "
                        "has_table_privilege('spare_30', 'spare.ot_password', 'SELECT'), "
                        "has_table_privilege('music_30', 'spare.albums', 'SELECT')"),
            "t|f|f|f");
  EXPECT_TRUE(isQuietlySound({"-d", "SPARE"}));
}

TEST_P(SecuredServer, GeneratedScriptsUndoDefaultPrivilegesAtEachStep) {
  grantEverythingByDefault("PUBLIC");
  generate(fixtureRoot("music"));
  ASSERT_TRUE(exits(step({"./OTBuildDB.EXECUTE"}), 0));
  EXPECT_EQ(target.text("SELECT has_table_privilege('public', 'OT_PASSWORD', 'SELECT')"), "f");
  ASSERT_TRUE(exits(step({"./OTCreateSEC.EXECUTE"}), 0));
  grantEverythingByDefault("music_30");
  ASSERT_TRUE(exits(step({"./OTLoadDB.EXECUTE"}), 0));
  expectRightsOfEveryClass("music");
  EXPECT_TRUE(isQuietlySound());

  ASSERT_TRUE(buildAndLoad());
  EXPECT_EQ(target.text("SELECT has_table_privilege('music_30', 'LOG', 'SELECT')"), "f");
}

TEST_P(SecuredServer, WithoutClassRolesTheOwnersDefaultsStandButForThePasswords) {
  target.query("ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO PUBLIC");
  ASSERT_TRUE(exits(migrateMusic({}), 0));
  EXPECT_EQ(target.text("SELECT has_table_privilege('public', 'LOG', 'SELECT'), "
                        "has_table_privilege('public', 'OT_PASSWORD', 'SELECT')"),
            "t|f");
  EXPECT_TRUE(exits(step({"otintegrity"}), 0, {"warning", "PUBLIC has"}));

  ASSERT_TRUE(exits(migrateMusic(), 0));
  ASSERT_TRUE(exits(migrateMusic({"--replace"}), 0, {"get no rights"}));
  EXPECT_EQ(target.text("SELECT has_table_privilege('music_30', 'LOG', 'SELECT')"), "f");
}

TEST_P(SecuredServer, AnUnfinishedCopyIsClosed) {
  grantEverythingByDefault("PUBLIC");
  ASSERT_TRUE(exits(migrateMusic({"--security", "--sets", "1"}), 0));
  EXPECT_EQ(target.text("SELECT has_schema_privilege('public', 'music$unfinished', 'USAGE')"), "f");
}

TEST_P(SecuredServer, TheScriptTakesBackWhatOtintegrityReports) {
  ASSERT_TRUE(exits(migrateMusic(), 0));
  for (const char* excess :
       {"SELECT (DIGEST) ON OT_PASSWORD TO PUBLIC", "UPDATE (ALBUMCOST) ON ALBUMS TO PUBLIC",
        "CREATE ON SCHEMA music TO music_30", "USAGE ON SEQUENCE S01_LOG TO music_30",
        "EXECUTE ON FUNCTION TI1_LOG TO music_30", "SELECT ON LOG TO music_30 WITH GRANT OPTION"}) {
    target.query(fmt::format("GRANT {}", excess));
    EXPECT_TRUE(exits(step({"otintegrity"}), 1, {"beyond the class lists"})) << excess;
    ASSERT_TRUE(exits(runSecurityScript(), 0));
    EXPECT_TRUE(isQuietlySound()) << excess;
  }
  target.query("GRANT USAGE ON SCHEMA ot TO PUBLIC; GRANT DELETE ON ot.tiset TO PUBLIC");
  EXPECT_TRUE(exits(step({"otintegrity"}), 1, {"MUSIC_30 of class 30 may change OT.TISET"}));
}

TEST_P(SecuredServer, ARestoreWithoutOwnersOrPrivilegesIsSoundAfterTheScript) {
  ASSERT_TRUE(exits(migrateMusic(), 0));
  restoreCopy({"-O", "-x"});
  target.query("DROP SCHEMA music CASCADE");
  const Words copy{"--target", restored.address()};
  EXPECT_TRUE(exits(step({"otintegrity", copy[0], copy[1]}), 1, {"PUBLIC has, beyond the class lists, EXECUTE"}));
  ASSERT_TRUE(exits(runSecurityScript(copy), 0));
  EXPECT_EQ(restored.text("SELECT count(*) FROM pg_proc WHERE pronamespace = 'music'::regnamespace "
                          "AND has_function_privilege('public', oid, 'EXECUTE')"),
            "0");
  EXPECT_TRUE(isQuietlySound(copy));
}

TEST_P(SecuredServer, RolesMadeByHandForARestoreAreOursIfTheCatalogListsThem) {
  const auto forgetComments = [&] {
    for (const char* role : {"music_10", "music_20", "music_30"})
      target.query(fmt::format("COMMENT ON ROLE {} IS NULL", role));
  };
  ASSERT_TRUE(exits(migrateMusic(), 0));
  forgetComments();
  target.query("ALTER ROLE music_20 CREATEDB");
  EXPECT_TRUE(exits(migrateMusic(), 2, {"MUSIC_20", "TurboFerry did not make it"}));
  target.query("ALTER ROLE music_20 NOCREATEDB");
  EXPECT_TRUE(exits(runSecurityScript(), 0));
  forgetComments();
  EXPECT_TRUE(exits(step({"tisqlchg", changedSchema("30 ANNCR", "30 VOICE")}), 0));
  forgetComments();
  EXPECT_TRUE(exits(migrateMusic(), 0));
  forgetComments();
  EXPECT_EQ(step({"otdbpurge", "--yes"}).err, "");
  EXPECT_EQ(target.text("SELECT count(*) FROM pg_roles WHERE rolname ~ '^music_[0-9]+$'"), "0");
}

TEST_P(SecuredServer, ARestoredCopyIsNamedAndItsRemedyWorks) {
  closeDatabase();
  ASSERT_TRUE(exits(migrateMusic(), 0));
  restoreCopy();
  const std::string named = "has rights in the database " + restored.name() + ";";
  EXPECT_TRUE(exits(migrateMusic(), 2, {named, "choose other names with --role-prefix"}));
  EXPECT_TRUE(contains(runSecurityScript().err, {named, "write this script again with --role-prefix"}));
  const std::string schema = changedSchema("30 ANNCR", "30 VOICE");
  EXPECT_TRUE(exits(step({"tisqlchg", schema, "--dry-run"}), 2, {named}));
  ASSERT_TRUE(exits(step({"tisqlchg", schema, "-x", "change"}), 0));
  const Outcome scripted = step({"./change"});
  const Outcome refused = step({"tisqlchg", schema});
  ASSERT_TRUE(exits(refused, 2, {named}));
  EXPECT_TRUE(contains(scripted.err, {named}));
  EXPECT_TRUE(lacks(refused.err + scripted.err, {"--role-prefix"}));

  restored.query(refused.err.substr(refused.err.find("REVOKE")));
  ASSERT_TRUE(exits(step({"tisqlchg", schema}), 0));
  EXPECT_EQ(logonError({"music_30", "VOICE"}), "");
  EXPECT_TRUE(isQuietlySound());
}

TEST_P(SecuredServer, APurgeNamesTheDatabaseThatKeepsARoleAndTakesBackConnect) {
  closeDatabase();
  ASSERT_TRUE(exits(migrateMusic(), 0));
  restoreCopy();
  EXPECT_TRUE(exits(step({"otdbpurge", "--yes"}), 0,
                    {"music_10 stays, because it has rights in the database " + restored.name()}));
  EXPECT_EQ(mayConnect(), "");
}

TEST_P(SecuredServer, ClassesMayConnectToAClosedDatabaseForAsLongAsTheyHaveRights) {
  closeDatabase();
  ASSERT_TRUE(exits(migrateMusic(), 0));
  expectRightsOfEveryClass("music");
  EXPECT_TRUE(isQuietlySound());
  ASSERT_TRUE(exits(step({"tisqlchg", changedSchema("30 ANNCR", "40 GUEST")}), 0));
  EXPECT_EQ(mayConnect(), "music_10 music_20 music_40");
  ASSERT_TRUE(exits(migrateMusic(), 0));
  EXPECT_EQ(mayConnect(), "music_10 music_20 music_30");
  EXPECT_TRUE(isQuietlySound());
  const Outcome purged = step({"otdbpurge", "--yes"});
  EXPECT_EQ(purged.err, "");
  EXPECT_EQ(target.text("SELECT count(*) FROM pg_roles WHERE rolname ~ '^music_[0-9]+$'"), "0");
}

TEST_P(SecuredServer, ARoleThatCannotGetInIsAFaultWhichTheScriptMends) {
  ASSERT_TRUE(exits(migrateMusic(), 0));
  for (const auto& [change, complaint] : std::map<std::string, std::string>{
           {"REVOKE ALL ON DATABASE " + target.name() + " FROM PUBLIC", "may not connect; run GRANT CONNECT"},
           {"ALTER ROLE music_30 VALID UNTIL '2001-01-01'", "has an expired password"},
           {"REVOKE USAGE ON SCHEMA music FROM music_30", "MUSIC_30 lacks USAGE"}}) {
    target.query(change);
    EXPECT_TRUE(exits(step({"otintegrity"}), 1, {complaint}));
    ASSERT_TRUE(exits(runSecurityScript(), 0));
    EXPECT_EQ(logonError({"music_30", "ANNCR"}), "");
    EXPECT_TRUE(isQuietlySound());
  }
}

TEST_P(SecuredServer, AnOwnerWhoIsNoSuperuserIsToldWhatItCannotGrant) {
  closeDatabase();
  const std::string owner = "owner_" + target.name();
  target.query(
      fmt::format("CREATE ROLE {0} LOGIN CREATEROLE PASSWORD 'x'; GRANT CONNECT, CREATE ON DATABASE {1} TO {0}", owner,
                  target.name()));
  const std::string url = server.url(target.name(), owner + ":x");
  const std::string remedy = "GRANT CONNECT ON DATABASE " + target.name() + " TO MUSIC_30";
  ASSERT_TRUE(exits(step({"otmigrate", fixtureRoot("music"), url, "--security"}), 0, {remedy}));
  EXPECT_TRUE(exits(runSecurityScript({"--target", url}), 0, {remedy}));
  EXPECT_TRUE(exits(step({"otintegrity", "--target", url}), 1, {"may not connect"}));

  target.query(fmt::format("GRANT CONNECT ON DATABASE {} TO {} WITH GRANT OPTION", target.name(), owner));
  EXPECT_EQ(runSecurityScript({"--target", url}).err, "");
  EXPECT_TRUE(isQuietlySound({"--target", url}));
  // It has no right to make temporary tables.
  ASSERT_TRUE(exits(step({"tisqlchg", changedSchema("X80;", "X100;"), "--target", url, "-x", "change"}), 0));
  EXPECT_TRUE(exits(step({"./change"}), 0));
  EXPECT_EQ(step({"otdbpurge", "--yes", "--target", url}).err, "");
  EXPECT_EQ(target.text("SELECT count(*) FROM pg_roles WHERE rolname ~ '^music_[0-9]+$'"), "0");
}

TEST_P(SecuredServer, SettingsThatChangeHowDefinitionsPrintMakeNoFaults) {
  const FilePath depot = fixtureRoot("depot");
  ASSERT_TRUE(exits(
      step({"otmigrate", depot, target.address(), "--security", "--rules", depot.parent_path() / "rules.toml"}), 0));
  for (const char* setting : {"quote_all_identifiers = on", "search_path = depot, ot", "DateStyle = 'SQL, DMY'",
                              "bytea_output = escape", "standard_conforming_strings = off"})
    target.query(fmt::format("ALTER DATABASE {} SET {}", target.name(), setting));
  EXPECT_TRUE(isQuietlySound());
}

// The passwordcheck module can judge only a plain password, and finds MUSIC's too short.
TEST_P(SecuredServer, PlainPasswordsAreSentOnlyOnRequestAndNeverShown) {
  const Command plain{
      .arguments = {programPath("otmigrate"), fixtureRoot("music"), target.address(), "--security", "--replace"},
      .environment = {{"OT_PLAIN_PASSWORDS", "ON"}}};
  ASSERT_TRUE(exits(run(plain), 0));
  EXPECT_EQ(logonError({"music_30", "ANNCR"}), "");
  target.query(fmt::format("ALTER DATABASE {} SET session_preload_libraries = passwordcheck", target.name()));
  const Outcome refused = run(plain);
  EXPECT_TRUE(exits(refused, 4, {"refuses the password of MUSIC_10", "too short"}));
  EXPECT_TRUE(lacks(refused.err, {"MGR"}));
  EXPECT_TRUE(exits(migrateMusic(), 0));
}

}  // namespace
}  // namespace tf::test
