#include "support/assertions.h"
#include "support/postgres_server.h"

namespace tf::test {
namespace {

class OnPostgresql : public testing::Test {
 protected:
  static Outcome migrate(const char* fixture, const std::string& url,
                         const std::map<std::string, std::string>& environment = {}) {
    return run({{programPath("otmigrate"), fixtureRoot(fixture), url, "--replace"}, environment});
  }

  PostgresServer& server = PostgresServer::shared();
  TestDatabase target{Engine::Postgresql};
};

TEST_F(OnPostgresql, OtherDatabasesAndTablesAreLeftUntouched) {
  ASSERT_TRUE(exits(migrate("depot", target.address()), 0));
  ASSERT_TRUE(exits(migrate("music", target.address()), 0));
  target.query("CREATE TABLE music.mine AS SELECT 7; CREATE VIEW public.sets AS SELECT * FROM ot.tiset");
  ASSERT_TRUE(exits(migrate("music", target.address()), 0));
  EXPECT_EQ(target.text("SELECT TIBASE_NAME, count(*) FROM sets GROUP BY 1 ORDER BY 1"), "DEPOT|7 MUSIC|5");
  EXPECT_EQ(target.text("TABLE mine"), "7");
  target.useSchema("depot");
  EXPECT_TRUE(holdsFixture(target, "depot"));

  std::vector<std::string> arguments{"otexport", target.address(), "--set", "LOG", "--format", "raw"};
  EXPECT_EQ(runProgram(arguments).out, expectedSets("music")[4].entries);
  arguments[3] = "1";
  EXPECT_TRUE(exits(runProgram(arguments), 2, {"DEPOT, MUSIC"}));
  arguments.emplace_back("--name=music");
  EXPECT_EQ(runProgram(arguments).out, expectedSets("music")[0].entries);
}

TEST_F(OnPostgresql, ForeignKeysAreValidatedUnlessTheSourceHasOrphans) {
  ASSERT_TRUE(exits(migrate("music-damaged", target.address()), 1));
  EXPECT_EQ(target.text("SELECT conname, convalidated FROM pg_constraint WHERE contype = 'f' ORDER BY 1"),
            "f01_log|f f01_selections|t f02_log|t f02_selections|t f03_selections|t");
}

TEST_F(OnPostgresql, TheUsualVariablesAndThePasswordFileServeAnOrdinaryUser) {
  target.query("CREATE ROLE dba LOGIN PASSWORD 'S3CRET'");
  const TempFolder folder;
  writeFile(folder / "pgpass", "*:*:*:dba:S3CRET\n");
  permissions(folder / "pgpass", std::filesystem::perms::owner_read);
  const std::map<std::string, std::string> environment{{"PGHOST", server.socketFolder()},
                                                       {"PGUSER", "dba"},
                                                       {"PGDATABASE", target.name()},
                                                       {"PGPASSFILE", folder / "pgpass"},
                                                       {"PGCLIENTENCODING", "LATIN1"}};
  EXPECT_TRUE(exits(migrate("music", "postgresql://", environment), 4, {"permission denied"}));
  target.query("GRANT CREATE ON DATABASE " + target.name() + " TO dba");
  EXPECT_TRUE(exits(migrate("music", "postgresql://", environment), 0));
  EXPECT_TRUE(holdsFixture(target, "music"));
}

TEST_F(OnPostgresql, NoPasswordReachesAMessage) {
  target.query("CREATE ROLE marked SUPERUSER LOGIN PASSWORD 'MARKER'");
  const TempFolder nobodyListens;
  const std::map<std::string, std::string> environment{{"PGHOST", nobodyListens.path()}};
  const std::vector<std::pair<std::string, int>> cases = {
      {server.url(target.name(), "marked:MARKER"), 0},
      {server.url(target.name(), "marked:MARKERX"), 4},
      {server.url(target.name(), "marked:MARKER%zz"), 2},
      {server.url(target.name(), "marked") + "&password=MARKERX", 4},
      {"postgresql://marked:MARKER@/music", 4},
      {"postgresql://:MARKER/x@/music", 4},
      {"postgres:/marked:MARKER@/music", 2}};
  for (const auto& [url, status] : cases) {
    for (const char* style : {"--replace", "--json"}) {
      const Outcome outcome =
          run({{programPath("otmigrate"), fixtureRoot("music"), url, style, "--replace"}, environment});
      EXPECT_TRUE(exits(outcome, status)) << url;
      EXPECT_TRUE(lacks(outcome.out + outcome.err, {"MARKER"}));
    }
    EXPECT_TRUE(lacks(runProgram({"otmigrate", url, "a.db"}).err, {"MARKER"}));
  }
  EXPECT_TRUE(
      exits(migrate("music", "postgresql:///music", environment), 4, {"cannot connect", "Is the server running"}));
}

TEST_F(OnPostgresql, ADatabaseThatCountsBytesHoldsAccentedText) {
  const std::string url = server.url(server.createDatabase("TEMPLATE template0 ENCODING 'SQL_ASCII' LOCALE 'C'"));
  ASSERT_TRUE(exits(migrate("depot", url), 0));
  EXPECT_NO_THROW(queryPostgres(url, "UPDATE depot.order_ims SET address_001 = 'ööööööööööööööö'"));
}

TEST_F(OnPostgresql, AFailedLoadLeavesNoMigration) {
  // Latin-1 has no U+FFFD, which depot needs.
  const std::string url = server.url(server.createDatabase("TEMPLATE template0 ENCODING 'LATIN1' LOCALE 'C'"));
  EXPECT_TRUE(exits(migrate("depot", url), 4, {"LATIN1", "parts"}));
  EXPECT_TRUE(queryPostgres(url, "SELECT 1 FROM pg_namespace WHERE nspname = 'depot' OR nspname = 'ot'").rows.empty());
  EXPECT_TRUE(exits(runProgram({"otexport", url, "--set", "1", "--format", "raw"}), 3, {"migration"}));
}

}  // namespace
}  // namespace tf::test
