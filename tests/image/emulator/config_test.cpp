#include "image/emulator/config/config.h"

#include <cstdlib>
#include <map>

#include "core/base/text.h"
#include "core/target/target.h"
#include "image/emulator/condition.h"
#include "image/emulator/config/trace.h"
#include "support/assertions.h"
#include "support/postgres_server.h"

namespace tf::test {
namespace {

class ConfigFile : public testing::Test {
 protected:
  void SetUp() override {
    for (const char* name : {"OT_CONFIG", "OT_TARGET", "OT_IMAGEMODE", "OT_DUALMODE", "OT_SOURCE"}) give(name, "");
  }

  void TearDown() override {
    for (const auto& [name, value] : before_) {
      if (value) {
        setenv(name.c_str(), value->c_str(), 1);
      } else {
        unsetenv(name.c_str());
      }
    }
  }

  void give(const std::string& name, const std::string& value) {
    const char* old = std::getenv(name.c_str());
    before_.try_emplace(name, old != nullptr ? std::optional<std::string>(old) : std::nullopt);
    setenv(name.c_str(), value.c_str(), 1);
  }

  void use(const std::string& text) {
    writeFile(folder / "CONFIG", text);
    give("OT_CONFIG", folder / "CONFIG");
  }

  static std::string causeFor(std::string_view name, ConditionWord expected = ConditionWord::BadConfig) {
    try {
      configFor(name);
    } catch (const Refusal& refusal) {
      EXPECT_EQ(refusal.condition(), expected);
      return refusal.what();
    }
    return "it was accepted";
  }

  TempFolder folder;

 private:
  std::map<std::string, std::optional<std::string>> before_;
};

TEST_F(ConfigFile, IsNotNeededWhenTheVariableNamesTheTarget) {
  EXPECT_TRUE(contains(causeFor("MUSIC"), {"OT_TARGET", "OT_CONFIG"}));
  give("OT_TARGET", "music.db");
  const BaseConfig config = configFor("music.pub");
  EXPECT_EQ(config.database.text(), "MUSIC.PUB");
  EXPECT_EQ(config.target.reveal(), "music.db");
  EXPECT_EQ(config.backend, Backend::Sql);
  EXPECT_EQ(config.criticalUpdate, BaseConfig::CriticalUpdate::Allowed);
  EXPECT_FALSE(config.lockWait);
  EXPECT_TRUE(contains(causeFor("9LIVES", ConditionWord::BadBase), {"9LIVES"}));
}

TEST_F(ConfigFile, TakesAliasesAndBracesAsOpenTurboFilesHaveThem) {
  use(R"(// Two bases
OT_TI_DBNAME = SHOP.DATA.ACME
SHOP.DATA.ACME {
SHOP.DATA {
SHOP {
    OT_TARGET = shop.db   // beside this file
    OT_ROOT_FILE = shopti.ti
    OT_DB_RDBMS = 515
    OT_SDK_SERVER_PGM = e:\tools\dbsvr.exe
    OT_CIUPDATE = ON
    OT_LOCKWAIT_CYCLE = 60
    OT_TRX_THRESHOLD = 1
}
OT_DETAILSETNAME = @ [
    OT_BULKCHAINGET = ON
]
OT_DETAILSETNAME = ORDER-LINES [ ot_bulkchainget = off ]
}}
OT_TI_DBNAME = STOCK_DATA_ACME
shop { stock { OT_TARGET = "/data/a } b.db" }
)");
  for (const char* alias : {"SHOP", "shop.data", "SHOP.DATA.ACME"}) {
    const BaseConfig config = configFor(alias);
    EXPECT_EQ(config.database.text(), "SHOP.DATA.ACME");
    EXPECT_EQ(config.target.reveal(), folder / "shop.db");
    EXPECT_EQ(config.criticalUpdate, BaseConfig::CriticalUpdate::On);
    EXPECT_EQ(config.lockWait, Seconds(120));
    EXPECT_EQ(config.slowTransaction, Seconds(1));
    EXPECT_EQ(config.readsChainsOneWay, (decltype(config.readsChainsOneWay){{"@", true}, {"ORDER-LINES", false}}));
  }
  EXPECT_EQ(configFor("STOCK").database.text(), "STOCK.DATA.ACME");
  EXPECT_EQ(configFor("STOCK").target.reveal(), "/data/a } b.db");
  EXPECT_TRUE(contains(causeFor("OTHER"), {"CONFIG has no block for OTHER"}));
}

TEST_F(ConfigFile, OverridesTheVariables) {
  give("OT_TARGET", "/other.db");
  give("OT_BYTE_ORDER", "big");
  use("A {\nOT_TARGET = /a.db\nOT_DATA_BYTE_ORDER = NATIVE\n}\n");
  EXPECT_EQ(configFor("A").target.reveal(), "/a.db");
  EXPECT_EQ(configFor("A").parameterOrder, ByteOrder::BigEndian);
  EXPECT_EQ(configFor("A").dataOrder, ByteOrder::Native);
  EXPECT_EQ(configFor("B").target.reveal(), "/other.db");
  EXPECT_EQ(configFor("B").dataOrder, ByteOrder::BigEndian);
}

TEST_F(ConfigFile, HostAndLogonReachPostgresqlWithTheDisguisedPassword) {
  const TestDatabase database(Engine::Postgresql);
  database.query("CREATE ROLE config_user LOGIN PASSWORD 'fgh&1'");
  give("OT_TARGET", "/stray.db");
  use(fmt::format("A {{\nOT_HOST = {}\nOT_RDB_SID = {}\nOT_RDB_LOGON = CONFIG_USER/abc&1\n}}\n",
                  PostgresServer::shared().socketFolder().string(), database.name()));
  const BaseConfig config = configFor("A");
  EXPECT_EQ(makeTarget(config.target.reveal())
                ->connect(Intent::Read)
                ->texts("SELECT current_user || ' ' || current_database()"),
            std::vector{"config_user " + database.name()});
  for (const auto& [key, value] : config.settings) EXPECT_TRUE(lacks(value, {"fgh", "abc&"})) << key;

  use("A {\nOT_HOST = /nowhere\nOT_SERVICE = 6543\n}\n");
  EXPECT_TRUE(contains(configFor("A").target.reveal(), {"port=6543"}));
}

TEST_F(ConfigFile, ImageModeNeedsOnlyTheSourceAndDualModeOutranksIt) {
  const std::string root = fixtureRoot("music");
  use("MUSIC {\nOT_IMAGEMODE = ON\nOT_ROOT_FILE = " + root + "\n}\nLOST {\nOT_IMAGEMODE = ON\n}\n");
  EXPECT_EQ(configFor("MUSIC").backend, Backend::Image);
  EXPECT_EQ(configFor("MUSIC").rootFile, root);
  EXPECT_TRUE(contains(causeFor("LOST"), {"root file LOST", "OT_SOURCE"}));
  give("OT_DUALMODE", "on");
  EXPECT_TRUE(contains(causeFor("MUSIC"), {"line 1", "needs OT_TARGET"}));
  give("OT_TARGET", "music.db");
  EXPECT_EQ(configFor("MUSIC").backend, Backend::Dual);
}

TEST_F(ConfigFile, FaultsNameTheirLineAndNoPassword) {
  for (const auto& [text, phrase] : std::initializer_list<std::pair<const char*, const char*>>{
           {"A {\nOT_TARGT = x\n}", "line 2: there is no key OT_TARGT; did you mean OT_TARGET?"},
           {"A {\nOT_RDB_LOGON me/hush\n}", "line 2: expected KEY = VALUE"},
           {"A {\npostgresql://me:hush@/x?a=b\n}", "line 2: expected KEY = VALUE"},
           {"A {\nOT_TARGET = mysql://me:hush@/x\n}", "line 2: OT_TARGET is wrong"},
           {"A {\nOT_HOST = /x\nOT_RDB_LOGON = /hush\n}", "line 3: OT_RDB_LOGON must be"},
           {"A {\nOT_HOST = /x\nOT_SERVICE = 70000\n}", "line 3: OT_SERVICE must be a whole number"},
           {"A {\nOT_DUALMODE = maybe\n}", "line 2: OT_DUALMODE must be one of ON, OFF"},
           {"A {\nOT_TARGET = x\n\nOT_TARGET = y\n}", "line 4: OT_TARGET was already given on line 2"},
           {"\nA {\nOT_TARGET = x\n", "line 2: the block of A is never closed"},
           {"A {\nOT_TARGET = x\nB {\n}", "line 1: the block of A is never closed"},
           {"A {\n}\nOT_TARGET = x", "line 3: OT_TARGET comes after the }"},
           {"OT_TARGET = x", "line 1: OT_TARGET is outside any database's block"},
           {"A {\nOT_DETAILSETNAME = @ [\n}", "line 2: this [ is never closed"},
           {"A {\n]\n}", "line 2: this ] closes no ["},
           {"A {\nOT_TARGET = \"x\n}", "line 2: the value has no closing quotation mark"},
           {"A.B.C.D {\n}", "line 1: expected a database name"}}) {
    use(text);
    EXPECT_TRUE(contains(causeFor("A"), {(folder / "CONFIG").string(), phrase}));
    EXPECT_TRUE(lacks(lowerCase(causeFor("A")), {"hush"}));
  }
  give("OT_CONFIG", folder / "absent");
  EXPECT_TRUE(contains(causeFor("A"), {"absent"}));
}

TEST_F(ConfigFile, ReadsTheSameFromAWindowsEditor) {
  std::string text = "\xFF\xFE";
  for (const char c : std::string_view("a {\r\n\r\n\tot_target\t=\t/a.db \r\n}")) text += {c, '\0'};
  use(text);
  EXPECT_EQ(configFor("A").target.reveal(), "/a.db");
}

ON_BOTH_ENGINES(SqlTrace);

TEST_P(SqlTrace, ShowsStatementsErrorsAndSlowTransactionsOnlyWhenAskedAndNeverParameters) {
  ASSERT_TRUE(exits(migrate(fixtureRoot("music")), 0));
  const auto connection = traced(makeTarget(target.address())->connect(Intent::Write), "MUSIC", Seconds(0));
  const auto work = [&] {
    Transaction transaction(*connection, Intent::Read);
    EXPECT_EQ(connection->texts("SELECT CAST($1 AS TEXT)", textRow("hush")), std::vector<std::string>{"hush"});
    transaction.commit();
    EXPECT_THROW(connection->execute("SELECT * FROM absent"), Error);
  };
  const auto turn = [](bool on) {
    for (const TraceLevel level : {TraceLevel::Sql, TraceLevel::SqlErrors, TraceLevel::SlowTransactions})
      setTracing(level, on);
  };
  setTraceOutput(folder / "trace");
  work();
  EXPECT_EQ(readFile(folder / "trace"), "");
  turn(true);
  work();
  turn(false);
  setTraceOutput("");
  EXPECT_TRUE(contains(readFile(folder / "trace"),
                       {"LTDBG27 MUSIC: SELECT CAST($1 AS TEXT)\n", "LTDBG7 MUSIC: a transaction of 3 statements",
                        "LTDBG28 MUSIC: SELECT * FROM absent failed"}));
  EXPECT_TRUE(lacks(readFile(folder / "trace"), {"hush"}));
  EXPECT_EQ(statementsRun(*connection), 8U);
}

}  // namespace
}  // namespace tf::test
