#include "rootfile/sort_order.h"

#include "support/assertions.h"

namespace tf::test {
namespace {

SortOrder orderOfItem(ItemType type, std::uint8_t length) {
  const Model model{.items = {{"SORT", type, 1, length}, {"REST", ItemType::X, 1, 2}},
                    .sets = {{.fields = {ItemNumber{1}, ItemNumber{2}}}}};
  return {model, model.sets[0], FieldNumber{1}};
}

TEST(SortOrder, IntegersGoByTheirBytesOtherNumbersByValueAndTiesByTheRestOfTheEntry) {
  const std::vector<std::tuple<ItemType, std::uint8_t, std::vector<std::string>>> rising = {
      {ItemType::I, 2, {"00000000", "00000011", "0000012C", "80000000", "FFFFFFFF"}},
      {ItemType::K, 1, {"0000", "7FFF", "8000"}},
      {ItemType::P, 4, {"100D", "099D", "000C", "002F", "003C", "100C"}},
      // -19, -10, 2, 10, 11, 19
      {ItemType::Z, 2, {"3152", "317D", "2032", "317B", "3131", "3149"}},
      {ItemType::R, 2, {"C0400000", "C0000000", "00000000", "3FC00000", "41A40000"}},
      {ItemType::E, 2, {"C0000000", "BF800000", "00000000", "3F800000"}}};
  for (const auto& [type, length, values] : rising) {
    const SortOrder order = orderOfItem(type, length);
    for (std::size_t i = 1; i < values.size(); ++i) {
      EXPECT_TRUE(order.precedes(fromHex(values[i - 1] + "FFFF"), fromHex(values[i] + "0000"))) << values[i];
      EXPECT_FALSE(order.precedes(fromHex(values[i] + "0000"), fromHex(values[i - 1] + "FFFF"))) << values[i];
      EXPECT_TRUE(order.precedes(fromHex(values[i] + "0001"), fromHex(values[i] + "8000"))) << values[i];
    }
  }
}

TEST(SortOrder, AnOrderIsSureOnlyWhereValuesAndBytesAgree) {
  const SortOrder order = orderOfItem(ItemType::I, 1);
  EXPECT_TRUE(order.surelyPrecedes(fromHex("0001FFFF"), fromHex("00020000")));
  EXPECT_FALSE(order.surelyPrecedes(fromHex("FFFF0000"), fromHex("00020000")));
  EXPECT_FALSE(order.surelyPrecedes(fromHex("00020000"), fromHex("FFFF0000")));
  EXPECT_FALSE(order.surelyPrecedes(fromHex("00020000"), fromHex("0002FFFF")));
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
