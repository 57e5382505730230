// What DBERROR and DBCALL return to a program.
#include "image/emulator/libot_caller.h"

namespace tf::test {
namespace {

KENNEL_ON(ReturnedTexts, Engine::Sqlite);

std::string textFrom(decltype(DBERROR) call, const Caller& caller) {
  std::string buffer(OT_ERROR_TEXT_BYTES + 1, '?');
  short length = -1;
  EXPECT_EQ(call(&caller.status, buffer.data(), &length), 0);
  EXPECT_EQ(buffer.back(), '?');
  return buffer.substr(0, length);
}

TEST_P(ReturnedTexts, DbcallNamesTheCallAndLeavesDberrorItsText) {
  ASSERT_EQ(db.open(5), 0);
  ASSERT_EQ(db.get("OWNERS;", 7, "ZZ"), 17);
  const std::string error = textFrom(DBERROR, db);
  EXPECT_EQ(textFrom(DBCALL, db), "DBGET, MODE 7, ON OWNERS OF KENNEL");
  EXPECT_EQ(textFrom(dbcall, db), "DBGET, MODE 7, ON OWNERS OF KENNEL");
  EXPECT_EQ(textFrom(DBERROR, db), error);
}

TEST_P(ReturnedTexts, ASitesFileGivesTheTextsByCallAndThenInGeneral) {
  writeFile(folder / "oterror.oracle", "// Ours\r\n400:: GENERAL\r\n17   = NICHTS DA\r\n-21 = FALSCH = \xCC\r\n11 = " +
                                           std::string(80, 'X') + "\r\n\r\n404::: DBFIND\r\n17 = KEINE KETTE\r\n");
  configure("OT_ERROR_FILE = OTERROR.ORACLE\n");
  ASSERT_EQ(db.open(5), 0);
  ASSERT_EQ(db.find("PETS;", "KEY;", "ZZ"), 17);
  EXPECT_EQ(textFrom(DBERROR, db), "KEINE KETTE");
  ASSERT_EQ(db.get("OWNERS;", 7, "ZZ"), 17);
  EXPECT_EQ(textFrom(DBERROR, db), "NICHTS DA");
  EXPECT_TRUE(contains(db.explained(), {"\nNICHTS DA\n"}));
  ASSERT_EQ(db.get("NOSUCH;", 2), -21);
  EXPECT_EQ(textFrom(DBERROR, db), "FALSCH = \xCC");
  ASSERT_EQ(db.get("PETS;", 2), 11);
  EXPECT_EQ(textFrom(DBERROR, db), std::string(72, 'X'));
  ASSERT_EQ(db.get("PETS;", 3), 10);
  EXPECT_TRUE(contains(textFrom(DBERROR, db), {"BEGINNING OF"}));

  configure("");
  ASSERT_EQ(other.open(5), 0);
  ASSERT_EQ(other.get("OWNERS;", 7, "ZZ"), 17);
  EXPECT_TRUE(lacks(textFrom(DBERROR, other), {"NICHTS"}));
}

TEST_P(ReturnedTexts, ASitesFileServesADbopenThatFailsBeforeItHasABase) {
  writeFile(folder / "texts", "401:: DBOPEN\n-31 = NO SUCH WAY IN\n");
  configure("OT_ERROR_FILE = texts\n");
  const Outcome outcome = run({.arguments = {programPath("tidrv")},
                               .environment = {{"OT_CONFIG", folder / "CONFIG"}},
                               .input = "DBOPEN,KENNEL;,;,9\nDBERROR\n"});
  EXPECT_TRUE(contains(outcome.out, {"NO SUCH WAY IN"}));
}

TEST_P(ReturnedTexts, AMissingFileIsMentionedAndAWrongOneIsRefused) {
  configure("OT_ERROR_FILE = texts\n");
  ASSERT_EQ(db.open(5), 0);
  ASSERT_EQ(db.get("PETS;", 2), 11);
  EXPECT_TRUE(contains(db.explained(), {"END OF", "texts, which is not a file"}));
  writeFile(folder / "texts", "0 = FINE\nELEVEN = THE END\n");
  EXPECT_EQ(other.open(5), -9001);
  EXPECT_TRUE(contains(other.explained(), {"texts, line 2: expected STATUS = TEXT"}));
}

}  // namespace
}  // namespace tf::test
