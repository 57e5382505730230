// The check with which each script begins, on the engines that the tests can run.
#include "core/base/text.h"
#include "image/pipeline/script_runner.h"
#include "support/models/model_builder.h"
#include "support/postgres_server.h"

namespace tf::test {
namespace {

using ScriptChecks = ScriptTest;
SCRIPTS_ON(ScriptChecks, Engine::Sqlite, Engine::Postgresql, Engine::Mariadb);

TEST_P(ScriptChecks, NameEveryMissingFileAndTableAtOnce) {
  generate(fixtureRoot("music"));
  for (const char* file : {"OTDATA/MUSIC01.DAT", "OTSCRIPT/MUSIC02.CLT", "OTDATA/MUSIC05.DAT"})
    std::filesystem::remove(work / file);
  EXPECT_TRUE(exits(step({"./OTLoadDB.EXECUTE"}), 3,
                    {"MUSIC01.DAT", "MUSIC02.CLT", "MUSIC05.DAT", "run OTBuildDB.EXECUTE first"}));
}

TEST_P(ScriptChecks, OnlyWarnIfTheirQueriesWereNotCopied) {
  generate(fixtureRoot("music"));
  std::filesystem::remove(work / "OTBuildDB.CHECK");
  EXPECT_TRUE(exits(step({"./OTBuildDB.EXECUTE", "--check"}), 3, {"OTBuildDB.CHECK"}));
  EXPECT_TRUE(exits(step({"./OTBuildDB.EXECUTE"}), 0, {"the server is not checked first"}));
  EXPECT_EQ(target.text("SELECT COUNT(*) FROM ALBUMS"), "0");
}

TEST_P(ScriptChecks, CanBeRunAlone) {
  generate(fixtureRoot("music"));
  EXPECT_TRUE(exits(step({"./OTBuildDB.EXECUTE", "--check"}), 0));
  if (GetParam() == Engine::Sqlite) {
    EXPECT_FALSE(exists(FilePath(target.address())));
  }
  EXPECT_NE(target.errorOf("SELECT 1 FROM ALBUMS"), "");
  ASSERT_TRUE(buildAndLoad());
  target.query("DELETE FROM LOG");
  for (const char* script : {"./OTBuildDB.EXECUTE", "./OTLoadDB.EXECUTE", "./OTCreateSEC.EXECUTE"})
    EXPECT_TRUE(exits(step({script, "--check"}), 0));
  EXPECT_EQ(target.text("SELECT (SELECT COUNT(*) FROM ALBUMS), (SELECT COUNT(*) FROM LOG)"), "8|0");
}

TEST_P(ScriptChecks, NameAClientThatIsNotInstalled) {
  generate(fixtureRoot("music"));
  for (const char* tool : {"dirname", "sed", "grep"}) create_symlink(FilePath("/usr/bin") / tool, folder / tool);
  EXPECT_TRUE(exits(step({"/usr/bin/env", "PATH=" + folder.path().string(), "./OTBuildDB.EXECUTE"}), 4,
                    {"is not on the PATH"}));
}

using SqliteScriptChecks = ScriptTest;
SCRIPTS_ON(SqliteScriptChecks, Engine::Sqlite);

TEST_P(SqliteScriptChecks, RefuseAFileInUtf16) {
  generate(fixtureRoot("music"));
  target.query("PRAGMA encoding = 'UTF-16'; CREATE TABLE MINE (A)");
  EXPECT_TRUE(exits(step({"./OTBuildDB.EXECUTE"}), 4, {"UTF-16"}));
  EXPECT_NE(target.errorOf("SELECT 1 FROM ALBUMS"), "");
}

class PostgresqlScriptChecks : public ScriptTest {
 protected:
  // Builds and loads a table S with this text, in a new database.
  [[nodiscard]] Outcome buildIn(const std::string& encoding, const std::string& text) {
    const Model model = ModelBuilder().item("A", "X4").set("S", SetKind::Detail, {"A"}).build();
    generate(writeDatabase(folder / toHex(asBytes(encoding + text)), model, {{text}}));
    PostgresServer& server = PostgresServer::shared();
    url = server.url(server.createDatabase(fmt::format("ENCODING '{}' LOCALE 'C' TEMPLATE template0", encoding)));
    mustRun({{programPath("otgendb"), "-kschema.sql", "--target", url}, {}, work});
    mustRun({{programPath("otgenload"), "--target", url}, {}, work});
    const Outcome built = step({"./OTBuildDB.EXECUTE"});
    return built.status == 0 ? step({"./OTLoadDB.EXECUTE"}) : built;
  }

  std::string url;
};
SCRIPTS_ON(PostgresqlScriptChecks, Engine::Postgresql);

TEST_P(PostgresqlScriptChecks, RefuseOnlyAnEncodingThatCannotHoldTheData) {
  // Roman-8's C5 is in Latin-1, and its EB, an S with a caron, is not.
  EXPECT_TRUE(exits(buildIn("LATIN1", "caf\xC5"), 0));
  EXPECT_EQ(queryPostgres(url, "SELECT ascii(right(a, 1)) FROM test.s").rows.at(0).at(0), "233");
  EXPECT_TRUE(exits(buildIn("LATIN1", "\xEB\xC5  "), 4, {"server_encoding is LATIN1", "(UTF-8 C5A0)"}));
  EXPECT_TRUE(queryPostgres(url, "SELECT 1 FROM pg_namespace WHERE nspname IN ('test', 'ot')").rows.empty());
  EXPECT_TRUE(exits(buildIn("SQL_ASCII", "\xC5   "), 0));
  EXPECT_TRUE(exits(buildIn("SQL_ASCII", "caf\xC5"), 4, {"SQL_ASCII"}));
}

TEST_P(PostgresqlScriptChecks, NameEveryObstacleAtOnce) {
  generate(fixtureRoot("music"));
  ASSERT_TRUE(buildAndLoad());
  target.query(
      "CREATE ROLE script_clerk LOGIN PASSWORD 'p'; ALTER ROLE script_clerk SET default_transaction_read_only = on");
  const std::string asClerk = replaceAll(target.address(), "tester@", "script_clerk@");
  for (const Words& words :
       {Words{"otgendb", "-kschema.sql", "--target", asClerk}, Words{"tigensec", "-tbase.ti", "--target", asClerk}})
    ASSERT_TRUE(exits(step(words), 0));
  const auto execute = [&](const char* script) { return step({"/usr/bin/env", "OT_PASSWORD=p", script}); };
  EXPECT_TRUE(exits(execute("./OTBuildDB.EXECUTE"), 4, {"default_transaction_read_only", "must be owner"}));
  EXPECT_TRUE(exits(execute("./OTCreateSEC.EXECUTE"), 4, {"default_transaction_read_only", "CREATEROLE"}));
  EXPECT_TRUE(holdsFixture(target, "music"));
}

TEST_P(PostgresqlScriptChecks, ScriptsLiftTheTimeoutsOnlyForTheirOwnTransaction) {
  generate(fixtureRoot("music"));
  target.query(
      "CREATE FUNCTION public.untimed() RETURNS boolean LANGUAGE sql AS $$ SELECT bool_and(setting = '0') FROM "
      "pg_settings WHERE name IN ('statement_timeout', 'lock_timeout', 'idle_in_transaction_session_timeout') $$;"
      "CREATE FUNCTION public.guard() RETURNS event_trigger LANGUAGE plpgsql AS $$ BEGIN ASSERT public.untimed(); END "
      "$$;"
      "CREATE EVENT TRIGGER guard ON ddl_command_start EXECUTE FUNCTION public.guard()");
  for (const char* timeout : {"statement_timeout", "lock_timeout", "idle_in_transaction_session_timeout"})
    target.query(fmt::format("ALTER DATABASE {} SET {} = '1h'", target.name(), timeout));
  ASSERT_TRUE(exits(step({"./OTBuildDB.EXECUTE"}), 0));
  target.query(
      "ALTER EVENT TRIGGER guard DISABLE; ALTER TABLE LOG ADD CHECK (public.untimed()); ALTER EVENT TRIGGER guard "
      "ENABLE");
  ASSERT_TRUE(exits(step({"./OTLoadDB.EXECUTE"}), 0));
  EXPECT_TRUE(holdsFixture(target, "music"));

  // A pooler would give this session to its next client.
  const Outcome after = step({"/usr/bin/psql", "-XAtq", target.address(), "-fOTLoadDB.DROP", "-c",
                              "SELECT count(*) FROM pg_settings WHERE source = 'session'"});
  EXPECT_EQ(after.out, "0\n") << after.err;
}

TEST_P(PostgresqlScriptChecks, ScriptsRunUnderAPublicationOfAllTables) {
  generate(fixtureRoot("music"));
  target.query("SET client_min_messages = error; CREATE PUBLICATION everything FOR ALL TABLES");
  ASSERT_TRUE(buildAndLoad());
  ASSERT_TRUE(buildAndLoad());
  EXPECT_TRUE(holdsFixture(target, "music"));
  EXPECT_EQ(state(), "complete");
}

}  // namespace
}  // namespace tf::test
