#include "rootfile/root/root_file.h"
#include "rootfile/source/ti_file.h"
#include "support/assertions.h"

namespace tf::test {
namespace {

class SchemaTiload : public testing::Test {
 protected:
  TempFolder folder;
  FilePath here = folder.copyFixture("music").parent_path();
  std::string schema = readFile(here / "MUSIC.schema");
};

TEST_F(SchemaTiload, ASchemaFileServesAsTheSourceAndComesBackFromTheTiFile) {
  ASSERT_TRUE(exits(runProgram({"tiload", "-d", "MUSIC.schema", "-t", "ti"}, here), 0));
  EXPECT_TRUE(readTiFile(here / "ti").model == readRootFile(InputFile(here / "MUSIC")).model);
  ASSERT_TRUE(exits(runProgram({"tiload", "-d", "MUSIC.schema", "-t", "ti", "-v"}, here), 0));
  ASSERT_TRUE(exits(runProgram({"tiload", "-t", "ti", "--write-schema", "out"}, here), 0));
  EXPECT_EQ(readFile(here / "out"), schema);
  using std::filesystem::perms;
  EXPECT_EQ(status(here / "out").permissions(), perms::owner_read | perms::owner_write);
}

TEST_F(SchemaTiload, StandardOutputHasPasswordsOnlyOnRequest) {
  const Outcome plain = runProgram({"tiload", "-d", "MUSIC", "--write-schema", "-"}, here);
  EXPECT_TRUE(exits(plain, 0, {"--show-passwords"}));
  EXPECT_TRUE(contains(plain.out, {"BEGIN DATA BASE MUSIC;"}));
  EXPECT_TRUE(lacks(plain.out, {"ANNCR"}));
  EXPECT_EQ(runProgram({"tiload", "-d", "MUSIC", "--write-schema", "-", "--show-passwords"}, here).out, schema);
}

TEST_F(SchemaTiload, NoInputIsOverwritten) {
  for (const char* output : {"MUSIC", "MUSIC03", "ti"}) {
    EXPECT_TRUE(exits(runProgram({"tiload", "-d", "MUSIC", "-t", "ti", "--write-schema", output}, here), 2)) << output;
  }
  ASSERT_TRUE(exits(runProgram({"tiload", "-d", "MUSIC", "-t", "ti"}, here), 0));
  EXPECT_TRUE(exits(runProgram({"tiload", "-d", "MUSIC", "-t", "ti", "--write-schema", "MUSIC03"}, here), 2));
}

TEST_F(SchemaTiload, AFaultySchemaWritesNothing) {
  writeFile(here / "bad", "BEGIN DATA BASE B;\nITEMS: A, X3;\nSETS: END.\n");
  EXPECT_TRUE(exits(runProgram({"tiload", "-d", "bad", "-t", "ti"}, here), 3, {"bad:2:11: A is 1X3"}));
  EXPECT_FALSE(exists(here / "ti"));
}

}  // namespace
}  // namespace tf::test
