// MySQL's scripts on servers and clients that are not set up as Debian's MariaDB is.
#include "core/base/text.h"
#include "image/pipeline/script_runner.h"
#include "support/mariadb_server.h"

namespace tf::test {
namespace {

class MysqlSettings : public ScriptTest {
 protected:
  void SetUp() override { generate(fixtureRoot("music")); }
  void TearDown() override {
    for (const std::string& statement : undoing_) server().query(statement);
  }

  static const MariadbServer& server() { return MariadbServer::shared(); }

  void setGlobal(const std::string& name, const std::string& value) {
    undoing_.push_back(fmt::format("SET GLOBAL {} = DEFAULT", name));
    server().query(fmt::format("SET GLOBAL {} = {}", name, value));
  }
  void install(const std::string& plugin) {
    server().query(fmt::format("INSTALL SONAME '{}'", plugin));
    undoing_.push_back(fmt::format("UNINSTALL SONAME '{}'", plugin));
  }

  // The scripts' folder is the client's home.
  [[nodiscard]] Outcome execute(const std::string& script, const Account& account = {"root"}) const {
    return run({.arguments = {work / (script + ".EXECUTE")},
                .environment = {{"OT_USER", account.user}, {"OT_PASSWORD", account.password}, {"HOME", folder.path()}},
                .folder = work});
  }
  [[nodiscard]] testing::AssertionResult runsAll(const Account& account = {"root"}) const {
    for (const char* script : {"OTBuildDB", "OTLoadDB", "OTCreateSEC"}) {
      if (testing::AssertionResult ran = exits(execute(script, account), 0); !ran) return ran << script;
    }
    return testing::AssertionSuccess();
  }

 private:
  Words undoing_;
};
SCRIPTS_ON(MysqlSettings, Engine::Mariadb);

TEST_P(MysqlSettings, EveryObstacleIsNamedAtOnceAndTheOldRowsStay) {
  ASSERT_TRUE(buildAndLoad());
  target.query(
      "CREATE USER clerk; GRANT SELECT, INSERT, UPDATE, DELETE, CREATE, DROP, ALTER ON MUSIC.* TO clerk;"
      "GRANT ALL ON OT.* TO clerk; CREATE TABLE LOANS (ALBUM INT, FOREIGN KEY (ALBUM) REFERENCES ALBUMS (ALBUMCODE))");
  setGlobal("local_infile", "OFF");
  setGlobal("max_allowed_packet", "16384");
  for (const char* script : {"OTBuildDB", "OTLoadDB"}) {
    EXPECT_TRUE(exits(execute(script, {"clerk"}), 4,
                      {"SET GLOBAL local_infile = ON", "max_allowed_packet is too small", "lacks INDEX, TRIGGER on",
                       "a foreign key that TurboFerry did not make"}));
  }
  EXPECT_TRUE(holdsFixture(target, "music"));
  EXPECT_EQ(state(), "complete");
}

TEST_P(MysqlSettings, ARefusedBuildMakesNothing) {
  server().query("CREATE USER clerk; GRANT ALL ON MUSIC.* TO clerk; GRANT ALL ON OT.* TO clerk");
  setGlobal("read_only", "ON");
  EXPECT_TRUE(exits(execute("OTBuildDB", {"clerk"}), 4, {"read_only"}));
  setGlobal("enforce_storage_engine", "Aria");
  EXPECT_TRUE(exits(execute("OTBuildDB"), 4, {"enforce_storage_engine"}));
  EXPECT_TRUE(server().query("SHOW DATABASES WHERE `Database` IN ('MUSIC', 'OT')").rows.empty());
}

TEST_P(MysqlSettings, WithBinaryLoggingALogonWithoutSuperNeedsTheServersTrust) {
  const MariadbServer logging({"--log-bin=log", "--server-id=1", "--binlog-format=STATEMENT", "--gtid-strict-mode",
                               "--transaction-isolation=READ-COMMITTED", "--lower-case-table-names=1"});
  for (Words words : {Words{"otgendb", "-kschema.sql"}, Words{"otgenload"}, Words{"tigensec", "-tbase.ti"}}) {
    words.push_back("--target=" + logging.socket());
    ASSERT_TRUE(exits(step(words), 0));
  }
  // No view shows the rights that come from a role.
  logging.query(
      "CREATE ROLE loader; GRANT ALL ON MUSIC.* TO loader WITH GRANT OPTION; GRANT ALL ON OT.* TO loader;"
      "GRANT CREATE USER ON *.* TO loader; CREATE USER dba; GRANT loader TO dba; SET DEFAULT ROLE loader FOR dba");
  const Outcome refused = execute("OTBuildDB", {"dba"});
  EXPECT_TRUE(exits(refused, 4, {"log_bin_trust_function_creators = ON"}));
  EXPECT_TRUE(lacks(refused.err, {"lacks"}));
  logging.query("SET GLOBAL log_bin_trust_function_creators = ON");
  ASSERT_TRUE(runsAll({"dba"}));
  ASSERT_TRUE(runsAll({"dba"}));
  EXPECT_EQ(logging.query("SELECT COUNT(*) FROM MUSIC.ALBUMS", {"MUSIC_30", "ANNCR"}).rows.at(0).at(0), "8");
}

TEST_P(MysqlSettings, APasswordPolicyIsNamedBeforeAnyUserIsDropped) {
  ASSERT_TRUE(runsAll());
  install("simple_password_check");
  const Outcome refused = execute("OTCreateSEC");
  EXPECT_TRUE(exits(refused, 4, {"MUSIC_10", "MUSIC_20", "MUSIC_30", "simple_password_check"}));
  EXPECT_TRUE(lacks(refused.out + refused.err, {"ANNCR"}));
  EXPECT_EQ(status(work / "OTCreateSEC.CHECK").permissions(), std::filesystem::perms(0600));
  EXPECT_EQ(target.text("SELECT COUNT(*) FROM mysql.user WHERE user LIKE 'MUSIC%'"), "6");
  target.logOnAs({"MUSIC_10", "MGR"});
  EXPECT_EQ(target.text("SELECT COUNT(*) FROM ALBUMS"), "8");
}

TEST_P(MysqlSettings, ClassPasswordsDoNotExpire) {
  ASSERT_TRUE(runsAll());
  EXPECT_TRUE(contains(target.text("SHOW CREATE USER MUSIC_10"), {"PASSWORD EXPIRE NEVER"}));
}

TEST_P(MysqlSettings, TheServersDefaultsForSessionsDoNotChangeTheResult) {
  generate(fixtureRoot("depot"));
  setGlobal("innodb_force_primary_key", "ON");
  setGlobal("sql_mode", "'ORACLE,ANSI_QUOTES,NO_BACKSLASH_ESCAPES,EMPTY_STRING_IS_NULL'");
  setGlobal("autocommit", "OFF");
  setGlobal("sql_safe_updates", "ON");
  setGlobal("default_storage_engine", "MyISAM");
  setGlobal("innodb_default_row_format", "REDUNDANT");
  ASSERT_TRUE(runsAll());
  ASSERT_TRUE(runsAll());
  setGlobal("sql_mode", "DEFAULT");
  EXPECT_TRUE(holdsFixture(target, "depot"));
  EXPECT_EQ(state(), "complete");
  EXPECT_EQ(
      target.text("SELECT COUNT(*) FROM information_schema.tables t WHERE table_schema IN ('DEPOT', 'OT') AND NOT "
                  "EXISTS (SELECT 1 FROM information_schema.statistics s WHERE s.table_schema = t.table_schema "
                  "AND s.table_name = t.table_name AND index_name = 'PRIMARY')"),
      "0");
}

TEST_P(MysqlSettings, ALoadIntoTablesWithoutPrimaryKeysIsRefusedOnlyWhereTheServerInsists) {
  ASSERT_TRUE(buildAndLoad());
  target.query("ALTER TABLE LOG DROP PRIMARY KEY");
  ASSERT_TRUE(exits(execute("OTLoadDB"), 0));
  setGlobal("innodb_force_primary_key", "ON");
  EXPECT_TRUE(exits(execute("OTLoadDB"), 4, {"innodb_force_primary_key is on"}));
  EXPECT_EQ(state(), "complete");
}

TEST_P(MysqlSettings, APrimaryKeyThatSomeoneElseMadeIsNotDropped) {
  ASSERT_TRUE(buildAndLoad());
  target.query("ALTER TABLE LOG DROP PRIMARY KEY, ADD PRIMARY KEY (ALBUMCODE, IMAXSOFT13_SEQ_NO)");
  EXPECT_TRUE(contains(execute("OTBuildDB").err, {"LOG has an index or trigger"}));
  EXPECT_TRUE(holdsFixture(target, "music"));
}

TEST_P(MysqlSettings, TheGivenLogonAndTargetOutrankAnOptionFile) {
  const Account dba{"dba", " it's \"#a\\b\" "};
  server().query(R"(CREATE USER dba IDENTIFIED BY ' it''s "#a\\b" '; GRANT ALL ON *.* TO dba WITH GRANT OPTION)");
  writeFile(folder / ".my.cnf",
            "[client]\nuser=other\npassword=other\ndefault-character-set=latin1\nprotocol=pipe\n"
            "[mysql]\npassword=another\nforce\nsafe-updates\ntable\nlocal-infile=0\n"
            "init-command=\"SET GLOBAL long_query_time = 7\"\n");
  setGlobal("long_query_time", "10");
  ASSERT_TRUE(runsAll(dba));
  EXPECT_TRUE(holdsFixture(target, "music"));
  // The rest of the file still applies.
  EXPECT_EQ(target.text("SELECT @@global.long_query_time"), "7");

  // With force, the client would go on past the refusal and drop the index.
  target.query("CREATE INDEX MINE ON LOG (ANNOUNCER)");
  EXPECT_NE(execute("OTBuildDB", dba).status, 0);
  EXPECT_TRUE(holdsFixture(target, "music"));

  writeFile(folder / ".my.cnf", "[mysql]\nverbose\n");
  EXPECT_TRUE(exits(execute("OTCreateSEC", dba), 4, {"option file sets verbose"}));
}

TEST_P(MysqlSettings, AValueThatTheLoaderHadToChangeStopsTheLoad) {
  const FilePath data = work / "OTDATA/MUSIC01.DAT";
  writeFile(data, "x" + readFile(data));
  EXPECT_TRUE(contains(buildAndLoad().message(), {"MUSIC01.DAT loaded with warnings", "ALBUMCODE"}));
  EXPECT_EQ(state(), "unfinished");
}

}  // namespace
}  // namespace tf::test
