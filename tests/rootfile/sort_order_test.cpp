#include "rootfile/model/sort_order.h"

#include "support/assertions.h"

namespace tf::test {
namespace {

TEST(SortOrder, AnOrderIsSureOnlyWhereValuesAndBytesAgree) {
  // Of each type, the first is the lower both ways. The third is lower than the second only as a number.
  const std::vector<std::tuple<ItemType, std::uint8_t, std::string, std::string, std::string>> cases = {
      {ItemType::I, 1, "0001", "0002", "FFFF"},
      {ItemType::P, 4, "002F", "003C", "099D"},
      {ItemType::Z, 2, "2032", "3149", "317B"},
      {ItemType::R, 2, "3FC00000", "41A40000", "C0000000"},
      {ItemType::E, 2, "00000000", "3F800000", "BF800000"}};
  for (const auto& [type, length, low, high, disputed] : cases) {
    const Item item{"SORT", type, 1, length};
    EXPECT_TRUE(surelyPrecedes(item, fromHex(low), fromHex(high))) << low;
    EXPECT_FALSE(surelyPrecedes(item, fromHex(high), fromHex(low))) << low;
    EXPECT_FALSE(surelyPrecedes(item, fromHex(high), fromHex(high))) << high;
    EXPECT_FALSE(surelyPrecedes(item, fromHex(high), fromHex(disputed))) << disputed;
    EXPECT_FALSE(surelyPrecedes(item, fromHex(disputed), fromHex(high))) << disputed;
  }
}

TEST(SortOrder, AnExportsChainIsBuiltInOrderAndIsSound) {
  const TempFolder folder;
  writeFile(folder / "s", R"(BEGIN DATA BASE FARM; ITEMS: SHED,X6; TURN,I2;
      SETS: NAME: SHEDS,AUTOMATIC; ENTRY: SHED(1); CAP: 7; NAME: VISITS,DETAIL; ENTRY: SHED(SHEDS(TURN)),TURN; CAP: 9; END.)");
  writeFile(folder / "VISITS.csv", "S1,300\nS1,-4\nS1,2\nS1,-70000\n");
  ASSERT_TRUE(exits(runProgram({"otmigrate", ".", "f.db", "--schema", "s"}, folder.path()), 0, {"TURN is 1I2"}));
  EXPECT_EQ(querySqlite(folder / "f.db", "SELECT TURN FROM VISITS ORDER BY IMAXSOFT13_PATH_01").rows,
            (std::vector<TextRow>{{"2"}, {"300"}, {"-70000"}, {"-4"}}));
  EXPECT_TRUE(exits(runProgram({"otintegrity", "--source", ".", "--schema", "s"}, folder.path()), 0));
}

}  // namespace
}  // namespace tf::test
