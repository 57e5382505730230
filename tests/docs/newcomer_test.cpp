// A newcomer's first slips work, or get a message that says what to do.
#include "support/assertions.h"

namespace tf::test {
namespace {

TEST(Slips, InAnOptionsNameGetTheNearestOne) {
  EXPECT_TRUE(
      exits(runProgram({"otmigrate", "a", "b", "--replce"}), 2, {"no option --replce; did you mean --replace?"}));
  EXPECT_TRUE(exits(runProgram({"otintegrity", "--", "music.db", "b"}), 2, {"\"music.db\" is not expected here"}));
  for (const char* option : {"--logn=dba/HPNDX", "-Udba/HPNDX"}) {
    const Outcome outcome = runProgram({"otintegrity", option});
    EXPECT_TRUE(exits(outcome, 2, {"there is no option -"}));
    EXPECT_TRUE(lacks(outcome.err, {"HPNDX"}));
  }
}

TEST(Slips, InTheKindOfSourceNameTheProgramThatHelps) {
  const TempFolder folder;
  const FilePath schema = projectFolder() / "samples/music/MUSIC.schema";
  EXPECT_TRUE(exits(runProgram({"otdrv", "-d", schema, "-t2"}, folder.path()), 3, {"with tibuild"}));
}

TEST(TidrvInput, MayBePipedInWindows1252) {
  const TempFolder folder;
  ASSERT_TRUE(exits(runProgram({"otmigrate", fixtureRoot("music"), "music.db"}, folder.path()), 0));
  const auto put = [&](const std::string& name) {
    return run({.arguments = {programPath("tidrv")},
                .environment = {{"OT_TARGET", folder / "music.db"}},
                .input = "DBOPEN,MUSIC;,MGR;,3\nDBPUT,0,COMPOSERS;,1,LIST='COMPOSERNAME',DATA='" + name + "'\n"});
  };
  EXPECT_TRUE(exits(put("Faur\xE9"), 0));
  EXPECT_EQ(querySqlite(folder / "music.db", "SELECT * FROM COMPOSERS WHERE COMPOSERNAME = 'Fauré'").rows.size(), 1);
  EXPECT_TRUE(exits(put("\x81"), 3, {"standard input is not text in UTF-8 or Windows-1252"}));
}

}  // namespace
}  // namespace tf::test
