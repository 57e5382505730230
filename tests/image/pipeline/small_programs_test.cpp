#include "support/assertions.h"

namespace tf::test {
namespace {

TEST(Otencrypt, ShiftsLettersBackByFiveAndLeavesDigits) {
  EXPECT_EQ(runProgram({"otencrypt", "OT"}).out, "JO\n");
  EXPECT_EQ(runProgram({"otencrypt", "MUSIC"}).out, "HPNDX\n");
  EXPECT_EQ(runProgram({"otencrypt", "abe09Z'"}).out, "vwz09U'\n");
  EXPECT_EQ(runProgram({"otencrypt", "-d", "vwz09U'"}).out, "abe09Z'\n");
  EXPECT_EQ(run({.arguments = {programPath("otencrypt")}, .input = "OT\r\n"}).out, "JO\n");
  EXPECT_TRUE(contains(runProgram({"otencrypt", "--help"}).out, {"protects nothing"}));
  EXPECT_TRUE(exits(runProgram({"otencrypt"}), 2, {"give a password"}));
}

TEST(Ticopy, RenamesTheCopyAndKeepsItsPasswordsPrivate) {
  const TempFolder folder;
  ASSERT_TRUE(exits(runProgram({"tiload", "-d", fixtureRoot("music"), "-tmusic.ti"}, folder.path()), 0));
  const std::string original = readFile(folder / "music.ti");
  const Outcome copied = runProgram({"ticopy", "-dMUSIC", "-tmusic.ti", "-nmusic.test.acct", "-ocopy"}, folder.path());
  EXPECT_TRUE(contains(copied.out, {"DBName=MUSIC.TEST.ACCT"}));
  EXPECT_EQ(readFile(folder / "music.ti"), original);
  EXPECT_TRUE(contains(readFile(folder / "copy"), {"MUSIC.TEST.ACCT", "ANNCR"}));
  EXPECT_EQ(std::filesystem::status(folder / "copy").permissions(), std::filesystem::perms(0600));
  EXPECT_TRUE(exits(runProgram({"ticopy", "-dOTHER", "-tmusic.ti", "-oother"}, folder.path()), 2, {"OTHER"}));
  EXPECT_FALSE(exists(folder / "other"));
}

class Genftp : public testing::Test {
 protected:
  Genftp() {
    mustRun({.arguments = {programPath("otdrv"), "-d", fixtureRoot("music"), "-t20"}, .folder = folder.path()});
    mustRun({.arguments = {programPath("otdrv"), "-d", fixtureRoot("music"), "-t2", "-osmusic2.otschema"},
             .folder = folder.path()});
  }
  [[nodiscard]] Outcome generate(std::vector<std::string> options) const {
    options.insert(options.begin(), {"genftp", "-dMUSIC", "-rOTDATA", "-lOTSCRIPT", "-kOTSCHEMA", "-oBATCH"});
    return runProgram(options, folder.path());
  }
  TempFolder folder;
};

TEST_F(Genftp, TheRealClientCopiesEveryFileIntoAnAwkwardFolder) {
  const FilePath remote = folder / "it's \"far\" \\ $away; [x]";
  ASSERT_TRUE(exits(generate({"-h", "db.example", "-p", remote / "data", "-u", "dba/gzz0122"}), 0));
  EXPECT_TRUE(lacks(readFile(folder / "BATCH"), {"gzz0122", "lee0122"}));
  // With -D, sftp starts the server program itself and opens no connection.
  ASSERT_TRUE(exits(
      run({.arguments = {"sftp", "-b", "BATCH", "-D", "/usr/lib/openssh/sftp-server"}, .folder = folder.path()}), 0));
  EXPECT_EQ(readFile(remote / "data/MUSIC04.DAT"), readFile(folder / "OTDATA/MUSIC04.DAT"));
  EXPECT_EQ(readFile(remote / "data/MUSIC05.CLT"), readFile(folder / "OTSCRIPT/MUSIC05.CLT"));
  EXPECT_EQ(readFile(remote / "data/SMUSIC2.OTSCHEMA"), readFile(folder / "smusic2.otschema"));
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(remote / "data"), {}), 5 + 5 + 1);
}

TEST_F(Genftp, AnFtpScriptHoldsThePlainPasswordAndIsPrivate) {
  const Outcome outcome = generate({"--ftp", "-h", "db.example", "-u", "dba/gzz0122"});
  EXPECT_TRUE(lacks(outcome.out + outcome.err, {"gzz0122", "lee0122"}));
  EXPECT_TRUE(contains(readFile(folder / "BATCH"), {"open db.example\nuser \"dba\" \"lee0122\"\nbinary\n",
                                                    "put \"OTDATA/MUSIC01.DAT\" \"MUSIC01.DAT\"\n"}));
  EXPECT_EQ(std::filesystem::status(folder / "BATCH").permissions(), std::filesystem::perms(0600));
}

TEST_F(Genftp, RefusesWhatWouldBecomeACommand) {
  EXPECT_TRUE(exits(generate({"-h", "db.example\n!date"}), 2, {"-h takes a host"}));
  EXPECT_TRUE(exits(generate({"-h", "db.example", "-p", "data\n!date"}), 2, {"control character"}));
  EXPECT_FALSE(exists(folder / "BATCH"));
}

}  // namespace
}  // namespace tf::test
