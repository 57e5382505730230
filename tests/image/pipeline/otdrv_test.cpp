#include <set>

#include "image/pipeline/script_runner.h"

namespace tf::test {
namespace {

class Otdrv : public testing::Test {
 protected:
  [[nodiscard]] Outcome otdrv(Words options) const {
    options.insert(options.begin(), {"otdrv", "-d", fixtureRoot("music")});
    return runProgram(options, folder.path());
  }
  // Every file below the folder, between blanks.
  [[nodiscard]] std::string files() const {
    std::set<std::string> names;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(folder.path())) {
      if (entry.is_regular_file()) names.insert(relative(entry.path(), folder.path()));
    }
    std::string text;
    for (const std::string& name : names) text += (text.empty() ? "" : " ") + name;
    return text;
  }
  TempFolder folder;
};

TEST_F(Otdrv, WritesOnlyTheSelectedSets) {
  ASSERT_TRUE(exits(otdrv({"-t20", "-s@A,log", "-rD", "-lC"}), 0));
  EXPECT_EQ(files(), "C/MUSIC03.CLT C/MUSIC05.CLT D/MUSIC03.DAT D/MUSIC05.DAT");
}

TEST_F(Otdrv, Task120WritesNoData) {
  ASSERT_TRUE(exits(otdrv({"-t", "120", "-s", "@M", "-x"}), 0));
  EXPECT_EQ(files(), "OTSCRIPT/MUSIC01.CLT OTSCRIPT/MUSIC02.CLT");
}

TEST_F(Otdrv, AReservedWordFileRenamesColumns) {
  writeFile(folder / "words", "suffix=_X\r\nMEDIUM\r\n");
  ASSERT_TRUE(exits(otdrv({"-t2", "-vwords"}), 0));
  EXPECT_TRUE(contains(readFile(folder / "OUTPUT"), {"MEDIUM_X ", "COMMENT_X "}));
}

TEST_F(Otdrv, BadOptionsWriteNothing) {
  EXPECT_TRUE(exits(otdrv({"-t20", "-sALBUMS,NOPE"}), 2, {"NOPE", "COMPOSERS"}));
  EXPECT_TRUE(exits(otdrv({"-t20", "-bDB2"}), 2, {"DB2", "SQL_SERVER"}));
  EXPECT_TRUE(exits(otdrv({"-t7"}), 2, {"120"}));
  EXPECT_EQ(files(), "");
}

TEST_F(Otdrv, ATiFileOfAnotherDatabaseIsRefused) {
  ASSERT_TRUE(exits(runProgram({"tiload", "-d", fixtureRoot("depot"), "-tdepot.ti"}, folder.path()), 0));
  EXPECT_TRUE(exits(otdrv({"-t20", "-ti", "depot.ti"}), 2, {"depot.ti"}));
  EXPECT_EQ(files(), "depot.ti");
}

TEST_F(Otdrv, AFolderThatCannotBeWrittenLeavesNoFiles) {
  writeFile(folder / "file", "");
  EXPECT_TRUE(exits(otdrv({"-t20", "-lfile/below"}), 4, {"file/below"}));
  EXPECT_TRUE(exits(otdrv({"-t2", "-ofile/schema"}), 4, {"file"}));
  EXPECT_EQ(files(), "file");
}

TEST_F(Otdrv, TheLaterStepsRefuseACutOrForeignSchemaFile) {
  ASSERT_TRUE(exits(otdrv({"-t2"}), 0));
  writeFile(folder / "cut", readFile(folder / "OUTPUT").substr(0, 3000));
  EXPECT_TRUE(exits(runProgram({"otgendb", "-kcut"}, folder.path()), 3, {"cut has no plan"}));
  EXPECT_TRUE(exits(runProgram({"otgendb", "-kOUTPUT", "-dDEPOT"}, folder.path()), 2, {"MUSIC, not DEPOT"}));
  EXPECT_TRUE(exits(runProgram({"otgenload", "-dMUSIC"}, folder.path()), 3, {"run otgendb first"}));
  EXPECT_TRUE(exits(runProgram({"otgenload", "-kOUTPUT", "-tNOPE"}, folder.path()), 2, {"no table NOPE"}));
  EXPECT_EQ(files(), "OUTPUT cut");
}

}  // namespace
}  // namespace tf::test
