// No Oracle or SQL Server runs here. These tests read the generated files, and run the shell against stand-ins.
#include "core/base/text.h"
#include "support/assertions.h"
#include "support/models/model_builder.h"

namespace tf::test {
namespace {

class UnrunEngines : public testing::Test {
 protected:
  void generate(const std::string& dialect, const FilePath& root = fixtureRoot("music")) const {
    using Arguments = std::vector<std::string>;
    for (Arguments arguments :
         {Arguments{"otdrv", "-d", root, "-b", dialect, "-c", "-t2", "-oschema.sql"},
          Arguments{"otdrv", "-d", root, "-b", dialect, "-c", "-t20"}, Arguments{"otgendb", "-kschema.sql"},
          Arguments{"otgenload", "-t@"}, Arguments{"tigensec", "-d", root}}) {
      arguments[0] = programPath(arguments[0]);
      mustRun({.arguments = arguments, .folder = folder.path()});
    }
  }
  // It records its arguments and input, and then does `reply`.
  void standIn(const std::string& client, const std::string& reply = "") const {
    writeFile(clients / client, "#!/bin/sh\necho \"$@\" >>\"$0.arguments\"\ncat >>\"$0.input\"\n" + reply);
    permissions(clients / client, std::filesystem::perms::owner_all);
  }
  [[nodiscard]] Outcome execute(const std::string& script, std::map<std::string, std::string> environment = {}) const {
    environment["PATH"] = clients.path().string() + ":/usr/bin:/bin";
    return run({.arguments = {folder / (script + ".EXECUTE")}, .environment = environment, .folder = folder.path()});
  }

  TempFolder folder;
  TempFolder clients;
  const std::map<std::string, std::string> sqlLogin{{"OT_TARGET", "s/d"}, {"OT_USER", "sa"}, {"OT_PASSWORD", "hush"}};
};

TEST_F(UnrunEngines, OraclesClassUsersGetAProfileWithoutExpiry) {
  generate("ORACLE");
  EXPECT_TRUE(
      contains(readFile(folder / "OTCreateSEC.sql"), {"CREATE PROFILE OT_CLASS LIMIT PASSWORD_LIFE_TIME UNLIMITED",
                                                      "CREATE USER MUSIC_10 IDENTIFIED BY \"MGR\" PROFILE OT_CLASS",
                                                      "ALTER USER MUSIC_10 IDENTIFIED BY \"MGR\" PROFILE OT_CLASS"}));
}

TEST_F(UnrunEngines, OraclesTriggersQuoteTheWordsThatPlsqlReserves) {
  const Model model = ModelBuilder()
                          .item("CASE", "X2")
                          .item("WHEN", "X2")
                          .set("EXCEPTION", SetKind::Automatic, {"CASE"})
                          .set("IF", SetKind::Detail, {"WHEN>EXCEPTION"})
                          .build();
  generate("ORACLE", writeDatabase(folder / "source", model, {{}, {"aa"}}));
  const std::string triggers = readFile(folder / "OTLoadDB.GEN");
  EXPECT_TRUE(contains(triggers, {R"(INSERT INTO TEST."EXCEPTION" ("CASE") SELECT :new."WHEN")",
                                  R"(IF :new."CASE" <> :old."CASE")", R"(BEFORE INSERT ON TEST."IF")"}));
  EXPECT_TRUE(lacks(triggers, {":new.CASE", ":new.WHEN", "p.CASE"}));
  EXPECT_TRUE(contains(readFile(folder / "OTSCRIPT/TEST02.CLT"), {R"("WHEN" )", R"(RTRIM(:\"WHEN\"))"}));
}

TEST_F(UnrunEngines, OraclesCheckStopsTheBuildInTheRootContainerOrWithoutTheLoader) {
  generate("ORACLE");
  standIn("sqlplus", "sed -n \"s/^SELECT '\\(.*is in CDB.*\\)' FROM.*/\\1/p\" \"$0.input\"\n");
  EXPECT_TRUE(exits(execute("OTBuildDB"), 4, {"name a pluggable database", "sqlldr is not on the PATH"}));
  EXPECT_TRUE(lacks(readFile(clients / "sqlplus.input"), {"DROP TABLE"}));
}

TEST_F(UnrunEngines, OraclesLogonWithoutAUserSaysHowToReachAPluggableDatabase) {
  generate("ORACLE");
  standIn("sqlldr");
  standIn("sqlplus", "echo ORA-01017; exit 1\n");
  EXPECT_TRUE(exits(execute("OTBuildDB", {{"OT_TARGET", "pdb"}}), 1, {"ORA-01017", "wallet", "ORACLE_PDB_SID"}));
  standIn("sqlplus");
  ASSERT_TRUE(exits(execute("OTLoadDB", {{"OT_USER", "/ AS SYSDBA"}}), 0));
  EXPECT_TRUE(contains(readFile(clients / "sqlplus.input"), {"CONNECT / AS SYSDBA\n"}));
  EXPECT_TRUE(readFile(clients / "sqlldr.input").starts_with("/ AS SYSDBA\n"));
}

TEST_F(UnrunEngines, ABcpThatDoesNotTakeThePasswordIsFoundBeforeAnythingIsDropped) {
  generate("SQL_SERVER");
  standIn("sqlcmd");
  standIn("bcp", "echo Login failed; exit 1\n");
  for (const char* script : {"OTBuildDB", "OTLoadDB"})
    EXPECT_TRUE(exits(execute(script, sqlLogin), 4, {"Login failed", "OT_SERVER_FOLDER"}));
  EXPECT_TRUE(lacks(readFile(clients / "sqlcmd.input"), {"DROP ", "TRUNCATE"}));
  EXPECT_EQ(readFile(clients / "bcp.input"), "hush\nhush\n");
  EXPECT_TRUE(lacks(readFile(clients / "bcp.arguments"), {"hush"}));
}

TEST_F(UnrunEngines, SqlServerCanReadTheFilesItselfInPlaceOfBcp) {
  generate("SQL_SERVER");
  standIn("sqlcmd");
  auto environment = sqlLogin;
  environment["OT_SERVER_FOLDER"] = "/srv/it's";
  ASSERT_TRUE(exits(execute("OTLoadDB", environment), 0));
  const std::string sent = readFile(clients / "sqlcmd.input");
  EXPECT_TRUE(contains(sent, {"BULK INSERT MUSIC.LOG FROM N'/srv/it''s/MUSIC05.DAT' WITH (FORMATFILE = "
                              "N'/srv/it''s/MUSIC05.CLT'"}));
  EXPECT_LT(sent.find("OPENROWSET(BULK N'/srv/it''s/MUSIC05.DAT'"), sent.find("TRUNCATE"));
}

}  // namespace
}  // namespace tf::test
