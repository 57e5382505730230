// Which database, and which dialect, the programs take a command to mean.
#include <regex>

#include "core/base/text.h"
#include "image/pipeline/script_runner.h"

namespace tf::test {
namespace {

class ChosenDatabase : public ScriptTest {
 protected:
  void SetUp() override { ASSERT_TRUE(exits(step({"tiload", "-d", fixtureRoot("music"), "-tbase.ti"}), 0)); }

  void migrateAs(const std::string& name, const Words& options = {}) const {
    Words words{"otmigrate", fixtureRoot("music"), target.address(), "--name", name};
    words.insert(words.end(), options.begin(), options.end());
    ASSERT_TRUE(exits(step(words), 0));
  }
  [[nodiscard]] std::string securityScript() const { return readFile(work / "OTCreateSEC.sql"); }
};
SCRIPTS_ON(ChosenDatabase, Engine::Postgresql);

TEST_P(ChosenDatabase, AnExactNameWinsInEveryProgram) {
  for (const char* name : {"MUSIC.TEST", "MUSIC", "MUSIC.TEST.OLD"}) migrateAs(name);
  for (const std::string name : {"MUSIC", "MUSIC.TEST"}) {
    const std::string schema = replaceAll(name, ".", "_");
    ASSERT_TRUE(exits(step({"tigensec", "-d", name, "-tbase.ti"}), 0));
    EXPECT_TRUE(contains(securityScript(), {"CREATE ROLE " + schema + "_10;"}));
    ASSERT_TRUE(exits(step({"otgenload", "-d", name, "-t@"}), 0));
    EXPECT_TRUE(contains(readFile(work / "OTLoadDB.DROP"), {"TRUNCATE TABLE " + schema + ".LOG"}));
    for (const Words& words :
         {Words{"otintegrity", "-d", name}, Words{"otcheckchecksum", "-d", name},
          Words{"otclean", "-d", name, "--dry-run"}, Words{"otanalyzer", "-d", name},
          Words{"lanutil", "-d", name, "list"}, Words{"otdbcopy", "-d", name, "-nSPARE", "-xcopy"},
          Words{"otdbpurge", "-d", name, "-xpurge"}, Words{"tisqlchg", "base.ti", "-d", name, "--dry-run"},
          Words{"otsync", fixtureRoot("music"), target.address(), "--name", name, "--dry-run"},
          Words{"otexport", target.address(), "--name", name, "--set", "LOG", "--format", "csv"}})
      EXPECT_TRUE(exits(step(words), 0)) << words[0] << " " << name;
  }
}

TEST_P(ChosenDatabase, AnExactNameWinsInARenamedSchemaAndWhileUnfinished) {
  migrateAs("MUSIC.TEST");
  migrateAs("MUSIC", {"--sets", "1"});
  EXPECT_TRUE(exits(step({"otclean", "-d", "MUSIC"}), 3, {"only an unfinished migration"}));
  migrateAs("MUSIC", {"--resume"});
  target.query("DELETE FROM music_test.LOG; ALTER SCHEMA music RENAME TO moved");
  EXPECT_TRUE(contains(step({"otexport", target.address(), "--name", "MUSIC", "--set", "LOG", "--format", "jsonl"}).out,
                       {"ANNOUNCER"}));
}

TEST_P(ChosenDatabase, TheTargetsExactNameWinsOverAnotherDatabasesPlanFile) {
  generate(fixtureRoot("music"), "-t2", {"-c", "--name", "MUSIC.TEST"});
  EXPECT_TRUE(contains(securityScript(), {"CREATE ROLE MUSIC_TEST_10;"}));
  migrateAs("MUSIC");
  ASSERT_TRUE(exits(step({"tigensec", "-dMUSIC", "-tbase.ti"}), 0));
  EXPECT_TRUE(contains(securityScript(), {"CREATE ROLE MUSIC_10;"}));
}

TEST_P(ChosenDatabase, ATiFileStandsForTheNameInsideIt) {
  copy_file(work / "base.ti", work / "music.ti");
  for (const char* file : {"music.ti", "./base.ti"}) {
    ASSERT_TRUE(exits(step({"tigensec", "-d", file}), 0));
    EXPECT_TRUE(contains(securityScript(), {"CREATE ROLE MUSIC_10;"}));
  }
}

TEST_P(ChosenDatabase, TheDialectFollowsTheTarget) {
  ASSERT_TRUE(exits(step({"tigensec", "-tbase.ti"}), 0));
  EXPECT_TRUE(contains(readFile(work / "OTCreateSEC.EXECUTE"), {"psql"}));
  EXPECT_TRUE(exits(step({"tigensec", "-tbase.ti", "--target", "new.db"}), 0, {"SQLite has no users"}));
  ASSERT_TRUE(exits(step({"tigensec", "-tbase.ti", "--target", "ORCL"}), 0));
  EXPECT_TRUE(contains(readFile(work / "OTCreateSEC.EXECUTE"), {"sqlplus"}));

  EXPECT_TRUE(exits(step({"tigensec", "-tbase.ti", "-bORACLE"}), 2, {"ORACLE", "POSTGRESQL"}));
  ASSERT_TRUE(exits(step({"otdrv", "-d", fixtureRoot("music"), "-t2", "-ooracle.sql"}), 0));
  EXPECT_TRUE(exits(step({"otgendb", "-koracle.sql"}), 2, {"ORACLE", "POSTGRESQL"}));
  EXPECT_TRUE(exits(step({"otgenload", "-koracle.sql", "-t@"}), 2, {"ORACLE", "POSTGRESQL"}));
}

// An option that follows another program's name is that program's.
TEST_P(ChosenDatabase, AdviceNamesOnlyOptionsThatItsProgramHas) {
  migrateAs("MUSIC.ONE");
  migrateAs("MUSIC.TWO");
  migrateAs("HALF", {"--sets", "1"});
  const std::string exports = projectFolder() / "tests/fixtures/music-export";
  const std::string schema = exports + "/MUSIC.schema";
  std::vector<Words> failures{{"otmigrate", fixtureRoot("music"), target.address(), "--name", "MUSIC.ONE"},
                              {"otdbcopy", "-dMUSIC.ONE", "-nMUSIC.TWO"},
                              {"tigensec", "-tbase.ti", "--role-prefix", std::string(60, 'X')},
                              {"otdbpurge", "-dHALF"}};
  for (const char* name : {"MUSIC", "HALF"}) {
    for (const char* program :
         {"otintegrity", "otcheckchecksum", "otsetchecksum", "otclean", "otanalyzer", "otgenload"})
      failures.push_back({program, "-d", name});
    failures.push_back({"tisqlchg", schema, "-d", name});
    failures.push_back({"otsync", fixtureRoot("music"), target.address(), "--name", name});
  }
  for (const std::string& source : {folder.path().string(), schema}) {
    failures.push_back({"otmigrate", source, "new.db"});
    failures.push_back({"otexport", source, "--set", "LOG", "--format", "csv"});
    failures.push_back({"otintegrity", "--source", source});
    failures.push_back({"otanalyzer", "--source", source});
    failures.push_back({"otdrv", "-d", source, "-t2"});
  }
  const std::regex option(R"((\b(?:ot|ti)[a-z]+ )?(--[a-z-]+))");
  for (const Words& words : failures) {
    const Outcome outcome = step(words);
    EXPECT_GE(outcome.status, 2) << join(words, " ");
    for (std::sregex_iterator found(outcome.err.begin(), outcome.err.end(), option), end; found != end; ++found) {
      const std::string program = (*found)[1].matched ? std::string(trimmed(found->str(1))) : words[0];
      EXPECT_TRUE(contains(runProgram({program, "--help"}).out, {found->str(2)})) << outcome.err;
    }
  }
}

}  // namespace
}  // namespace tf::test
