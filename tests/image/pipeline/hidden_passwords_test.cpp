// No password reaches a message, a report, a trace, a child's arguments or a file that others may read.
#include "core/base/text.h"
#include "image/pipeline/script_runner.h"
#include "support/postgres_server.h"

namespace tf::test {
namespace {

class HiddenPasswords : public ScriptTest {
 protected:
  // Whatever libpq makes of an address, it finds no server but the test's own.
  [[nodiscard]] Outcome attempt(Words words, const std::string& usualTarget = "") const {
    if (words[0].find('/') == std::string::npos) words[0] = programPath(words[0]);
    return run({.arguments = std::move(words),
                .environment = {{"PGHOST", server.socketFolder()}, {"OT_TARGET", usualTarget}},
                .folder = work});
  }

  // The names of the files that hold the word, or are named for it, and that others may read.
  [[nodiscard]] std::string openFilesWith(std::string_view word) const {
    Words names;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(work)) {
      const bool holds = entry.is_regular_file() && entry.status().permissions() != std::filesystem::perms(0600) &&
                         readFile(entry).find(word) != std::string::npos;
      if (holds || entry.path().string().find(word) != std::string::npos) names.push_back(entry.path().filename());
    }
    return join(names, " ");
  }

  PostgresServer& server = PostgresServer::shared();
};
SCRIPTS_ON(HiddenPasswords, Engine::Postgresql);

TEST_P(HiddenPasswords, NoSpellingOfAnAddressShowsItsPassword) {
  generate(fixtureRoot("music"));
  const std::string url = server.url(target.name(), "nobody");
  for (const std::string& address :
       Words{url + "&pass%77ord=MARKER", url + "&%70%61%73%73%77%6F%72%64=MARKER", url + "&sslpassword=MARKER",
             url + "&sslpass%77ord=MARKER", url + "&password=x&MARKER", url + "&pass%77ord=MARKER%zz",
             url + "&Pass%57ord=MARKER", server.url(target.name(), "nobody:MARKER?MARKER"),
             server.url(target.name(), "tester") + "&dbname=x;password=MARKER", "postgresql://?pass%77ord=MARKER@/db",
             "user=nobody password=MARKER", "user = nobody password = 'MARKER MARKER'", "DSN=x;PWD=MARKER",
             "jdbc:postgresql:db?password=MARKER", "nobody:MARKER@/db", "other://nobody:MARKER@/db"}) {
    for (const Words& words :
         {Words{"otmigrate", fixtureRoot("music"), address, "--json"}, Words{"otintegrity", "-u", "nobody/HVMFZM"},
          Words{"otintegrity", "-t" + address}, Words{"otgendb", "-kschema.sql"}}) {
      const Outcome outcome = attempt(words, address);
      EXPECT_TRUE(lacks(outcome.out + outcome.err, {"MARKER"})) << words[0] << " " << address;
      EXPECT_TRUE(words[0] == "otgendb" || outcome.status >= 2) << words[0] << " " << address;
    }
    EXPECT_EQ(openFilesWith("MARKER"), "") << address;
  }
}

TEST_P(HiddenPasswords, AnEncodedKeywordLogsOnAndStaysHidden) {
  const std::string user = "encoded_" + target.name();
  target.query(fmt::format("CREATE ROLE {} SUPERUSER LOGIN PASSWORD 'MARKER?&'", user));
  const std::string url = server.url(target.name(), user) + "&pass%77ord=MARKER%3F%26";
  generate(fixtureRoot("music"));
  ASSERT_TRUE(exits(attempt({"otgendb", "-kschema.sql", "--target", url}), 0));
  ASSERT_TRUE(exits(attempt({"./OTBuildDB.EXECUTE"}), 0));
  EXPECT_EQ(state(), "unfinished");
  EXPECT_EQ(openFilesWith("MARKER"), "");
  const Outcome migrated = attempt({"otmigrate", fixtureRoot("music"), url, "--replace", "--json"});
  EXPECT_TRUE(exits(migrated, 0));
  EXPECT_TRUE(contains(migrated.out, {"&pass%77ord=***\""}));

  ASSERT_TRUE(exits(attempt({"otgendb", "-kschema.sql"}), 0));
  EXPECT_TRUE(exits(attempt({"./OTBuildDB.EXECUTE"}, url), 2, {"process list"}));
}

TEST_P(HiddenPasswords, APasswordWithAStrayAtSignReachesNoScript) {
  generate(fixtureRoot("music"));
  for (const char* url :
       {"postgresql://u:x@MARKER@/db", "postgresql://u:x@y/MARKER@/db", "postgresql://:5432?password=x@MARKER"}) {
    const Outcome outcome = attempt({"otgendb", "-kschema.sql", "--target", url});
    EXPECT_TRUE(exits(outcome, 2, {"percent-encode"})) << url;
    EXPECT_TRUE(lacks(outcome.err, {"MARKER"}));
  }
  EXPECT_EQ(openFilesWith("MARKER"), "");
}

TEST_P(HiddenPasswords, AnOracleLogonInTheTargetIsRefused) {
  const Outcome outcome = attempt({"tigensec", "-d", fixtureRoot("music"), "--target", "scott/MARKER@ORCL"});
  EXPECT_TRUE(exits(outcome, 2, {"use -u"}));
  EXPECT_TRUE(lacks(outcome.err, {"MARKER"}));
  EXPECT_TRUE(is_empty(work));
}

TEST_P(HiddenPasswords, ALogonIsAddedToAUrlWhosePasswordHasAQuestionMark) {
  ASSERT_TRUE(exits(attempt({"otmigrate", fixtureRoot("music"), target.address()}), 0));
  EXPECT_TRUE(exits(attempt({"otintegrity", "-u", "tester"}, "postgresql://nobody:a?b@/" + target.name()), 0));
}

TEST_P(HiddenPasswords, EveryFileWithAClassPasswordIsPrivate) {
  const std::string schema = projectFolder() / "samples/music/MUSIC.schema";
  writeFile(folder / "new.schema", replaceAll(readFile(schema), "10 MGR", "10 BOSS"));
  generate(fixtureRoot("music"));
  for (const Words& words :
       {Words{"otmigrate", fixtureRoot("music"), target.address()},
        Words{"tiload", "-d", fixtureRoot("music"), "--write-schema", "text", "--show-passwords", "-m", "map"},
        Words{"ticopy", "-tbase.ti", "-nOTHER", "-oother.ti"},
        Words{"tibuild", projectFolder() / "tests/fixtures/music-export/MUSIC.schema", "-o", "built"},
        Words{"tirestore", projectFolder() / "tests/fixtures/music-tape/music.tap", "-o", "restored"},
        Words{"tigensec", "-tbase.ti", "-bMYSQL", "--target", "localhost", "-x", "mysql/SEC.EXECUTE", "-dMUSIC"},
        Words{"otanalyzer", "--source", fixtureRoot("music"), "-o", "report", "--html", "report.html"},
        Words{"otdbcopy", "-tbase.ti", "-nSPARE", "-ospare.ti", "-xspare"},
        Words{"tisqlchg", folder / "new.schema", "-onew.ti", "-xchange"}}) {
    if (words[0] == "tigensec") remove(work / "OTBuildDB.PLAN");
    EXPECT_TRUE(exits(step(words), 0)) << words[0];
  }
  EXPECT_TRUE(contains(readFile(work / "mysql/SEC.sql"), {"ANNCR"}));
  EXPECT_EQ(openFilesWith("ANNCR"), "");
}

}  // namespace
}  // namespace tf::test
