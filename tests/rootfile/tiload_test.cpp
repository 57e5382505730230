#include "core/base/json.h"
#include "core/base/text.h"
#include "rootfile/root/root_file.h"
#include "rootfile/source/ti_file.h"
#include "support/assertions.h"

namespace tf::test {
namespace {

class Tiload : public testing::Test {
 protected:
  // Runs in the folder that has MUSIC.
  [[nodiscard]] Outcome tiload(std::vector<std::string> arguments) const {
    arguments.insert(arguments.begin(), "tiload");
    return runProgram(arguments, here);
  }

  TempFolder folder;
  FilePath here = folder.copyFixture("music").parent_path();
};

TEST_F(Tiload, WritesTheWholeModelForTheOwnerAlone) {
  writeFile(here / "reserve", "*****\r\n/* mine */\r\nsuffix=_X\r\n\r\ntiming\r\n");
  const Outcome outcome = tiload({"-dmusic.tidata.imaxsoft", "-tcmd/ti", "-r", "reserve"});
  ASSERT_TRUE(exits(outcome, 0));
  EXPECT_TRUE(contains(outcome.out, {"DBName=MUSIC.TIDATA.IMAXSOFT; Version=1"}));
  using std::filesystem::perms;
  EXPECT_EQ(status(here / "cmd/ti").permissions(), perms::owner_read | perms::owner_write);
  const TiFile file = readTiFile(here / "cmd/ti");
  EXPECT_TRUE(file.model == readRootFile(InputFile(here / "MUSIC")).model);
  EXPECT_EQ(file.reservedWords, (ReservedWords{"_X", {"TIMING"}}));
}

TEST_F(Tiload, FindsTheRootUnderTheMpeRoot) {
  create_directories(folder / "acct");
  std::filesystem::rename(here, folder / "acct/Data");
  const Outcome outcome = run({{programPath("tiload"), "-d", "MUSIC.DATA.ACCT", "-t", folder / "ti", "--json"},
                               {{"OT_MPE_ROOT", folder.path()}}});
  ASSERT_TRUE(exits(outcome, 0));
  EXPECT_EQ(Json::parse(outcome.out, "report")["database"].text(), "MUSIC.DATA.ACCT");
}

TEST_F(Tiload, MapsTheSchemaAsTheManualDoes) {
  ASSERT_TRUE(exits(tiload({"-dMUSIC", "-tti"}), 0));
  ASSERT_TRUE(exits(tiload({"-tti", "-map", "map.txt"}), 0));
  std::string map = readFile(here / "map.txt");
  EXPECT_EQ(tiload({"-dMUSIC", "-m-"}).out, map);
  while (map.find("  ") != std::string::npos) map = replaceAll(map, "  ", " ");
  EXPECT_TRUE(contains(
      map, {"TURBOIMAGE DATABASE = MUSIC;", "2 ALBUMCOST 1P8 ByteLen= 4", "[A] 3 SELECTIONS-A",
            "FIELD[ 3] 12 MEDIUM 1X2 ByteLen= 2", "*PKEY [ 1] 8 COMPOSERNAME", "*PKEY [ 0] 1 ALBUMCODE MASTER=ALBUMS",
            "*PATH [ 3] 8 COMPOSERNAME MASTER=COMPOSERS SORT=_NONE_"}));
  EXPECT_TRUE(lacks(map, {"MGR", "ANNCR"}));
}

TEST_F(Tiload, ChecksTheVersionWithoutWriting) {
  EXPECT_TRUE(exits(tiload({"-dMUSIC", "-tti", "-v"}), 3, {"cannot open ti"}));
  ASSERT_TRUE(exits(tiload({"-dMUSIC", "-tti"}), 0));
  EXPECT_TRUE(exits(tiload({"-dMUSIC", "-tti", "-v"}), 0));
  EXPECT_TRUE(exits(tiload({"-d", fixtureRoot("depot"), "-tti", "-v"}), 2, {"does not match"}));
  writeFile(here / "ti", replaceAll(readFile(here / "ti"), "\"format_version\": 1", "\"format_version\": 99"));
  EXPECT_TRUE(exits(tiload({"-tti", "-v"}), 3, {"version 99", "newer"}));
  EXPECT_TRUE(exits(tiload({"-tMUSIC.schema", "-v"}), 3, {"not a TI file"}));
}

TEST_F(Tiload, NeverOverwritesItsSource) {
  EXPECT_TRUE(exits(tiload({"-dMUSIC", "-tMUSIC"}), 2));
  EXPECT_TRUE(exits(tiload({"-dMUSIC", "-mMUSIC04"}), 2));
  EXPECT_TRUE(exits(tiload({"-dMUSIC", "-tMUSIC.schema"}), 2, {"not a TI file"}));
  EXPECT_EQ(readFile(here / "MUSIC04"), readFile(fixtureRoot("music").string() + "04"));
}

TEST_F(Tiload, ReadsTheSchemaWhateverTheCondition) {
  patchFile(here / "MUSIC", 0, "524D");
  EXPECT_TRUE(exits(tiload({"-dMUSIC", "-tti"}), 0));
}

TEST_F(Tiload, NamesTheLineOfABadReservedWord) {
  writeFile(here / "reserve", "all\nsuffix=a;b\n");
  EXPECT_TRUE(exits(tiload({"-dMUSIC", "-tti", "-rreserve"}), 3, {"reserve, line 2"}));
  EXPECT_FALSE(exists(here / "ti"));
}

}  // namespace
}  // namespace tf::test
