#include "core/base/json.h"
#include "core/base/text.h"
#include "released/release.h"
#include "support/postgres_server.h"

namespace tf::test {
namespace {

using StoredCase = std::tuple<FilePath, std::string, Engine>;

// A database that a release migrated, and that its libot then wrote to.
class ReleasedDatabase : public testing::TestWithParam<StoredCase> {
 protected:
  void SetUp() override {
    if (engine == Engine::Sqlite)
      return writeFile(target.address(), mustRun({{"gzip", "-dc", release / (fixture + ".db.gz")}}));
    const std::string dump = mustRun({{"gzip", "-dc", release / (fixture + ".sql.gz")}});
    mustRun({.arguments = {"psql", "-Xq", "-v", "ON_ERROR_STOP=1", target.address()},
             .input = replaceAll(dump, "OWNER TO postgres", "OWNER TO CURRENT_USER")});
  }

  // Roles belong to the whole server, and the next dump makes them again.
  void TearDown() override {
    if (engine == Engine::Sqlite) return;
    const std::string server = PostgresServer::shared().url("postgres");
    queryPostgres(server, fmt::format("DROP DATABASE {} WITH (FORCE)", target.name()));
    for (const TextRow& role : queryPostgres(server, "SELECT rolname FROM pg_roles WHERE rolname ~ '_[0-9]+$'").rows)
      queryPostgres(server, "DROP ROLE " + role[0]);
  }

  [[nodiscard]] testing::AssertionResult holdsItsEntries(const std::string& name) const {
    const Json all = Json::parse(readFile(release / "entries.json"), "entries.json");
    const Json& stored = all[fixture + (engine == Engine::Sqlite ? ".sqlite" : ".postgres")];
    for (const ExpectedSet& set : expectedSets(fixture)) {
      const Outcome outcome =
          runProgram({"otexport", target.address(), "--name", name, "--set", set.set, "--format", "raw"});
      if (outcome.status != 0 || outcome.out != unhex(stored[set.set].text()))
        return testing::AssertionFailure() << set.set << " is " << toHex(asBytes(outcome.out)) << outcome.err;
    }
    return testing::AssertionSuccess();
  }

  [[nodiscard]] Outcome check(std::vector<std::string> options = {}) const {
    options.insert(options.begin(), {"otintegrity", "--target", target.address(), "--strict"});
    return runProgram(options);
  }

  [[nodiscard]] std::string catalogFormat() const { return target.text("SELECT FORMAT_VERSION FROM OT_DATABASE"); }

  void expectUpgraded() const {
    EXPECT_EQ(catalogFormat(), "2");
    EXPECT_TRUE(holdsItsEntries(database));
    EXPECT_TRUE(exits(check({"-t", tiFile}), 0));
    if (fixture == "music") {
      EXPECT_EQ(target.text("SELECT TABLE_NAME, SEQ_NO FROM OT_FREED"), "LOG|3");
    } else {
      // The source has blanks in this number, so its column takes NULL.
      target.query("INSERT INTO PARTS (PART_) VALUES ('NEW')");
      EXPECT_EQ(target.text("SELECT count(*) FROM PARTS WHERE PART_ = 'NEW' AND UNIT_COST IS NOT NULL"), "1");
    }
    EXPECT_TRUE(exits(runProgram({"otsync", root, target.address(), "--force"}), 0));
    EXPECT_TRUE(exits(check({"--source", root}), 0));
  }

  FilePath release = std::get<0>(GetParam());
  std::string fixture = std::get<1>(GetParam());
  Engine engine = std::get<2>(GetParam());
  std::string database = upperCase(fixture);
  FilePath root = fixtureRoot(fixture);
  FilePath tiFile = release / (fixture + ".ti");
  TestDatabase target{engine, fixture};
  TempFolder folder;
};

INSTANTIATE_TEST_SUITE_P(Of, ReleasedDatabase,
                         testing::Combine(testing::ValuesIn(releases()), testing::Values("music", "depot"),
                                          testing::Values(Engine::Sqlite, Engine::Postgresql)),
                         [](const testing::TestParamInfo<StoredCase>& stored) {
                           return fmt::format("{}_{}_{}", std::get<0>(stored.param).filename().string(),
                                              std::get<1>(stored.param),
                                              testing::PrintToString(std::get<2>(stored.param)));
                         });

TEST_P(ReleasedDatabase, GivesEveryEntryAndIsSoundByItsTiFile) {
  EXPECT_TRUE(holdsItsEntries(database));
  EXPECT_TRUE(exits(check({"-t", tiFile}), 0));
  EXPECT_TRUE(exits(runProgram({"otcheckchecksum", "--target", target.address(), "-t", tiFile}), 0));
}

TEST_P(ReleasedDatabase, TakesLibotsWrites) {
  const std::string calls =
      fixture == "music"
          ? "DBOPEN,MUSIC;,;,3\nDBPUT,0,COMPOSERS;,1,LIST='COMPOSERNAME',DATA='Ives'\nDBGET,0,COMPOSERS;,7,ARG='Ives'\n"
            "DBDELETE,0,COMPOSERS;,1\n"
          : "DBOPEN,DEPOT;,;,3\nDBPUT,0,TOKENS;,1,LIST='0;',DATA=''\nDBGET,0,TOKENS;,1\nDBDELETE,0,TOKENS;,1\n";
  const std::string listing =
      mustRun({.arguments = {programPath("tidrv")}, .environment = {{"OT_TARGET", target.address()}}, .input = calls});
  std::size_t successes = 0;
  for (const std::string_view line : split(listing, '\n')) {
    if (line.starts_with("DB") && line.find("status[1]=0") != std::string_view::npos) ++successes;
    if (line == "status[1]=[0]") ++successes;
  }
  EXPECT_EQ(successes, 4U) << listing;
  EXPECT_TRUE(holdsItsEntries(database));
  EXPECT_TRUE(exits(check(), 0));
}

TEST_P(ReleasedDatabase, CanBeUpgraded) {
  EXPECT_TRUE(exits(runProgram({"tisqlchg", "--upgrade", "--target", target.address()}), 0));
  expectUpgraded();
}

TEST_P(ReleasedDatabase, CanBeUpgradedByAScript) {
  ASSERT_TRUE(exits(runProgram({"tisqlchg", "--upgrade", "--target", target.address(), "-x", folder / "up"}), 0));
  EXPECT_EQ(catalogFormat(), "1");
  EXPECT_TRUE(exits(run({{"sh", folder / "up"}}), 0));
  expectUpgraded();
}

TEST_P(ReleasedDatabase, CanBeSynced) {
  EXPECT_TRUE(exits(runProgram({"otsync", root, target.address(), "--force"}), 0));
  EXPECT_TRUE(exits(check({"--source", root}), 0));
  EXPECT_EQ(catalogFormat(), "1");
}

TEST_P(ReleasedDatabase, CanBeReplaced) {
  std::vector<std::string> command{"otmigrate", root, target.address(), "--replace"};
  if (engine == Engine::Postgresql) command.emplace_back("--security");
  EXPECT_TRUE(exits(runProgram(command), 0));
  EXPECT_TRUE(holdsFixture(target, fixture));
  EXPECT_EQ(catalogFormat(), "2");
}

TEST_P(ReleasedDatabase, TakesANewSet) {
  const std::string schema = readFile(root.string() + ".schema");
  writeFile(folder / "new.schema", schema.substr(0, schema.rfind("END.")) +
                                       fmt::format("NAME: MORE, DETAIL;\nENTRY: {};\nCAPACITY: 9;\nEND.\n",
                                                   fixture == "music" ? "COMMENT" : "NOTE"));
  EXPECT_TRUE(exits(runProgram({"tisqlchg", folder / "new.schema", "--target", target.address()}), 0));
  EXPECT_EQ(target.text("SELECT count(*) FROM MORE"), "0");
  EXPECT_EQ(catalogFormat(), "1");
  EXPECT_TRUE(holdsItsEntries(database));
  EXPECT_TRUE(exits(check(), 0));
}

TEST_P(ReleasedDatabase, CanBeCopiedAndPurged) {
  const std::string copy = engine == Engine::Sqlite ? (folder / "copy.db").string() : target.address();
  EXPECT_TRUE(exits(
      runProgram({"otdbcopy", "--target", target.address(), "-t", tiFile, "-n", database + ".COPY", "--to", copy}), 0));
  EXPECT_TRUE(exits(runProgram({"otdbpurge", "--target", target.address(), "-d", database, "--yes"}), 0));
  EXPECT_TRUE(exits(runProgram({"otintegrity", "--target", copy, "-d", database + ".COPY"}), 0));
}

TEST(ReleasedRules, GiveTheSameColumnsAndValues) {
  for (const FilePath& release : releases()) {
    const TestDatabase stored(Engine::Sqlite);
    const TestDatabase fresh(Engine::Sqlite);
    writeFile(stored.address(), mustRun({{"gzip", "-dc", release / "depot.db.gz"}}));
    ASSERT_TRUE(
        exits(runProgram({"otmigrate", fixtureRoot("depot"), fresh.address(), "--rules", release / "depot.toml"}), 0));
    for (const ExpectedSet& set : expectedSets("depot")) {
      const std::string query = fmt::format("SELECT * FROM {} ORDER BY IMAXSOFT13_SEQ_NO", set.table);
      EXPECT_EQ(fresh.query(query).columns, stored.query(query).columns);
      EXPECT_EQ(fresh.query(query).rows, stored.query(query).rows);
    }
  }
}

}  // namespace
}  // namespace tf::test
