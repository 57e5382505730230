#include <regex>
#include <set>

#include "image/pipeline/oracle_files.h"

namespace tf::test {
namespace {

using OracleNames = std::set<std::string>;

// Each match, rewritten by `format`.
OracleNames oracleMatches(const std::string& text, const std::string& pattern, const std::string& format = "$1") {
  const std::regex expression(pattern);
  OracleNames found;
  for (std::sregex_iterator match(text.begin(), text.end(), expression), end; match != end; ++match)
    found.insert(match->format(format));
  return found;
}

// "NAME TYPE, NAME TYPE", without the CHAR that makes a length count characters.
std::string oracleColumns(const std::string& schema, const std::string& table) {
  const std::size_t start = schema.find("CREATE TABLE " + table + " (");
  const std::string body = schema.substr(start, schema.find("\n)", start) - start);
  const std::regex column(R"(\n  (\w+) (\w+)\((\d+)( CHAR)?\).* NOT NULL)");
  std::string columns;
  for (std::sregex_iterator match(body.begin(), body.end(), column), end; match != end; ++match)
    columns += (columns.empty() ? "" : ", ") + match->format("$1 $2($3)");
  return columns;
}

class OracleMusic : public testing::Test {
 protected:
  OracleMusic() { files.writeScripts(); }

  // There is no Oracle to run, so these clients only record their arguments and input, then do `reply`.
  [[nodiscard]] Outcome execute(const std::string& script, std::map<std::string, std::string> environment = {},
                                const std::string& reply = "") const {
    for (const char* client : {"sqlplus", "sqlldr"}) {
      writeFile(clients / client, "#!/bin/sh\necho \"$@\" >>\"$0.arguments\"\ncat >>\"$0.input\"\n" + reply);
      std::filesystem::permissions(clients / client, std::filesystem::perms::owner_all);
    }
    environment["PATH"] = clients.path().string() + ":/usr/bin:/bin";
    return run({.arguments = {files.folder() / script}, .environment = environment, .folder = files.folder()});
  }

  const std::string owner = "MUSIC_TIDATA_IMAXSOFT";
  OracleFiles files{"music", "MUSIC.TIDATA.IMAXSOFT"};
  TempFolder clients;
};

TEST_F(OracleMusic, TablesHaveTheManualsColumnsAndTypes) {
  const std::string schema = files.text("SCHEMA");
  const std::string sequence = "IMAXSOFT13_SEQ_NO NUMBER(20)";
  const std::string paths = "IMAXSOFT13_PATH_01 NUMBER(10), IMAXSOFT13_PATH_02 NUMBER(10), ";
  EXPECT_EQ(oracleColumns(schema, owner + ".ALBUMS"),
            "ALBUMCODE NUMBER(10), ALBUMTITLE VARCHAR2(40), MEDIUM VARCHAR2(2), ALBUMCOST NUMBER(7), RECORDINGCO "
            "VARCHAR2(16), DATERECORDED VARCHAR2(16), MFGCODE VARCHAR2(40), COMMENT_IMS VARCHAR2(80), " +
                sequence);
  EXPECT_EQ(oracleColumns(schema, owner + ".COMPOSERS"),
            "COMPOSERNAME VARCHAR2(16), BIRTH VARCHAR2(16), DEATH VARCHAR2(16), BIRTHPLACE VARCHAR2(40), "
            "COMMENT_IMS VARCHAR2(80), " +
                sequence);
  EXPECT_EQ(oracleColumns(schema, owner + ".SELECTIONS_A"), "SELECTIONNAME VARCHAR2(40), " + sequence);
  EXPECT_EQ(oracleColumns(schema, owner + ".SELECTIONS"),
            "ALBUMCODE NUMBER(10), SELECTIONNAME VARCHAR2(40), COMPOSERNAME VARCHAR2(16), TIMING VARCHAR2(16), "
            "PERFORMERS VARCHAR2(40), COMMENT_IMS VARCHAR2(80), " +
                paths + "IMAXSOFT13_PATH_03 NUMBER(10), " + sequence);
  EXPECT_EQ(oracleColumns(schema, owner + ".LOG"),
            "ALBUMCODE NUMBER(10), SELECTIONNAME VARCHAR2(40), STARTTIME VARCHAR2(16), ENDTIME VARCHAR2(16), "
            "ANNOUNCER VARCHAR2(40), " +
                paths + sequence);
  EXPECT_EQ(oracleColumns(schema, "OT.TISET"),
            "TIBASE_NAME VARCHAR2(26), TABLE_NAME VARCHAR2(256), TISET_NAME VARCHAR2(16), TISET_NO NUMBER(10), "
            "TISET_TYPE VARCHAR2(1), LAST_SEQ_NO NUMBER(20), TIMESTAMP VARCHAR2(14)");
}

TEST_F(OracleMusic, IndexesSequencesAndTriggersHaveTheManualsNames) {
  const OracleNames indexes{"I01_ALBUMS (ALBUMCODE)",
                            "I02_ALBUMS (IMAXSOFT13_SEQ_NO)",
                            "I01_COMPOSERS (COMPOSERNAME)",
                            "I02_COMPOSERS (IMAXSOFT13_SEQ_NO)",
                            "I01_SELECTIONS_A (SELECTIONNAME)",
                            "I02_SELECTIONS_A (IMAXSOFT13_SEQ_NO)",
                            "I01_SELECTIONS (ALBUMCODE, IMAXSOFT13_PATH_01)",
                            "I02_SELECTIONS (SELECTIONNAME, IMAXSOFT13_PATH_02)",
                            "I03_SELECTIONS (COMPOSERNAME, IMAXSOFT13_PATH_03)",
                            "I04_SELECTIONS (IMAXSOFT13_SEQ_NO)",
                            "I01_LOG (ALBUMCODE, IMAXSOFT13_PATH_01)",
                            "I02_LOG (SELECTIONNAME, IMAXSOFT13_PATH_02)",
                            "I03_LOG (IMAXSOFT13_SEQ_NO)"};
  const std::string generated = files.text("OTLoadDB.GEN");
  const std::string index = "CREATE UNIQUE INDEX " + owner + R"(\.(?!I01_OT_)(\w+) ON \S+ (\(.*\)))";
  EXPECT_EQ(oracleMatches(files.text("SCHEMA"), index, "$1 $2"), indexes);
  EXPECT_EQ(oracleMatches(generated, index, "$1 $2"), indexes);
  EXPECT_EQ(oracleMatches(generated, "CREATE SEQUENCE " + owner + R"(\.(\w+))"),
            (OracleNames{"S01_ALBUMS", "S01_COMPOSERS", "S01_SELECTIONS_A", "S01_SELECTIONS", "S01_LOG"}));
  // The masters' TU1 triggers, which keep keys from changing, are not in the manual.
  EXPECT_EQ(oracleMatches(generated, "CREATE TRIGGER " + owner + R"(\.(\w+))"),
            (OracleNames{"TI1_ALBUMS", "TI1_COMPOSERS", "TI1_SELECTIONS_A", "TI1_SELECTIONS", "TU1_SELECTIONS",
                         "TA1_SELECTIONS", "TI1_LOG", "TU1_LOG", "TA1_LOG", "TU1_ALBUMS", "TU1_COMPOSERS",
                         "TU1_SELECTIONS_A"}));
  // PL/SQL cannot resolve OWNER.SEQUENCE where a table has the owner's name.
  EXPECT_TRUE(contains(generated, {":= S01_LOG.NEXTVAL"}));
  EXPECT_TRUE(lacks(generated, {":= " + owner}));
}

TEST_F(OracleMusic, GrantsAreTheManualsAndTheCatalogsDescription) {
  const std::map<std::string, OracleNames> writes{{"10", {"ALBUMS", "COMPOSERS", "SELECTIONS", "LOG"}},
                                                  {"20", {"ALBUMS", "COMPOSERS", "SELECTIONS"}},
                                                  {"30", {"LOG"}}};
  OracleNames grants;
  for (const auto& [userClass, written] : writes) {
    const std::string user = owner + "_" + userClass;
    grants.insert({"CREATE SESSION TO " + user, "CREATE SYNONYM TO " + user});
    for (const char* table : {"ALBUMS", "COMPOSERS", "SELECTIONS_A", "SELECTIONS", "LOG", "OT_DATABASE", "OT_DOCUMENT"})
      grants.insert(fmt::format("SELECT ON {}.{} TO {}", owner, table, user));
    for (const std::string& table : written) {
      for (const char* right : {"INSERT", "UPDATE", "DELETE"})
        grants.insert(fmt::format("{} ON {}.{} TO {}", right, owner, table, user));
    }
  }
  const std::string script = files.text("OTCreateSEC.sql");
  EXPECT_EQ(oracleMatches(script, "GRANT ([^;]*);"), grants);
  EXPECT_EQ(
      oracleMatches(script, "CREATE USER " + owner + R"re(_(\d+) IDENTIFIED BY "(\w+)" DEFAULT TABLESPACE MUSIC)re",
                    "$1 $2"),
      (OracleNames{"10 MGR", "20 DIR", "30 ANNCR"}));
  EXPECT_TRUE(lacks(script, {"DROP USER"}));
}

TEST_F(OracleMusic, APasswordWithAQuoteReachesTheClientsWholeAndNeverAsAnArgument) {
  ASSERT_TRUE(exits(execute("OTLoadDB.EXECUTE", {{"OT_TARGET", "records"}}), 0));
  const std::string logon = "OT/\"IT'S $A\"@records\n";
  EXPECT_EQ(readFile(clients / "sqlldr.input"), logon + logon + logon + logon + logon);
  EXPECT_TRUE(contains(readFile(clients / "sqlplus.input"), {"CONNECT " + logon}));
  EXPECT_TRUE(lacks(readFile(clients / "sqlldr.arguments") + readFile(clients / "sqlplus.arguments"), {"IT'S"}));
}

TEST_F(OracleMusic, SecurityLogsOnAsTheEnvironmentElseTheBuildElseTheOwner) {
  ASSERT_TRUE(exits(execute("OTCreateSEC.EXECUTE", {{"OT_USER", "ADMIN"}, {"OT_PASSWORD", "other"}}), 0));
  EXPECT_TRUE(contains(readFile(clients / "sqlplus.input"), {"CONNECT ADMIN/\"other\"\n"}));
  ASSERT_TRUE(exits(execute("OTCreateSEC.EXECUTE"), 0));
  EXPECT_TRUE(contains(readFile(clients / "sqlplus.input"), {"CONNECT OT/\"IT'S $A\"\n"}));
  std::filesystem::remove(files.folder() / "OTBuildDB.LOGON");
  files.generate("tigensec", {"-pHPNDX"});
  ASSERT_TRUE(exits(execute("OTCreateSEC.EXECUTE"), 0));
  EXPECT_TRUE(contains(readFile(clients / "sqlplus.input"), {"CONNECT " + owner + "/\"MUSIC\"\n"}));
}

TEST_F(OracleMusic, ALogonThatOracleCannotTakeIsRefusedBeforeAnyClientRuns) {
  for (const char* password : {"a\"b", "a\nb"}) {
    EXPECT_TRUE(exits(execute("OTCreateSEC.EXECUTE", {{"OT_USER", "A"}, {"OT_PASSWORD", password}}), 2, {"line end"}));
  }
  EXPECT_TRUE(exits(execute("OTCreateSEC.EXECUTE", {{"OT_USER", "A"}}), 2, {"OT_PASSWORD"}));
  EXPECT_FALSE(exists(clients / "sqlplus.input"));
}

TEST_F(OracleMusic, AFailureOfSqlPlusStopsTheLoadEvenWhenItExitsWithZero) {
  EXPECT_TRUE(exits(execute("OTLoadDB.EXECUTE", {}, "echo SP2-0640: Not connected\n"), 1, {"SP2-0640"}));
  EXPECT_TRUE(exits(execute("OTLoadDB.EXECUTE", {}, "echo ORA-00942; exit 1\n"), 1, {"ORA-00942"}));
  EXPECT_FALSE(exists(clients / "sqlldr.input"));
}

TEST(OracleScripts, NamesFitThirtyBytesUnderALongDatabaseName) {
  const OracleFiles files("depot", "DEPOT.LONGGRUP.LONGACCT");
  files.writeScripts();
  // The owner has 23 bytes and the class adds 3, which leaves 4 for a prefix.
  files.generate("tigensec", {"--role-prefix", "OLD_", "-xPREFIXED"});
  EXPECT_TRUE(exits(runProgram({"tigensec", "-dDEPOT.LONGGRUP.LONGACCT", "--role-prefix", "LIVE_"}, files.folder()), 2,
                    {"longer than 30"}));
  // Comments hold the plan, and the catalog rows and binary defaults are data.
  const std::regex notNames(R"((^|\n)--.*|\nINSERT INTO .*|HEXTORAW\('\w*'\))");
  for (const char* file : {"SCHEMA", "OTBuildDB.USER", "OTBuildDB.DROP", "OTLoadDB.DROP", "OTLoadDB.GEN",
                           "OTCreateSEC.sql", "PREFIXED.sql", "OTSCRIPT/DEPOT01.CLT", "OTSCRIPT/DEPOT04K.CLT"}) {
    const std::string sql = std::regex_replace(files.text(file), notNames, "");
    EXPECT_TRUE(contains(sql, {"DEPOT_LONGGRUP_LONGACCT"}));
    EXPECT_EQ(oracleMatches(sql, R"((\w{31,}))"), OracleNames()) << file;
  }
  EXPECT_EQ(oracleMatches(files.text("PREFIXED.sql"), R"(CREATE USER (\w+))").size(), 3U);
}

}  // namespace
}  // namespace tf::test
