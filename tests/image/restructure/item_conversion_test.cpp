#include "image/restructure/item_conversion.h"

#include "support/assertions.h"
#include "support/models/model_builder.h"

namespace tf::test {
namespace {

Item itemOfType(std::string_view type) { return ModelBuilder().item("IT", type).build().items.at(0); }
std::string hexOf(std::string_view text) { return toHex(asBytes(text)); }

// In hex, with a star if something was lost.
std::string converted(const ItemForm& from, const std::string& hex, const ItemForm& to) {
  ByteBuffer result(to.item.bytes(), 0xEE);
  const bool isWhole = ItemConverter(from, to).convert(fromHex(hex), result);
  return toHex(result) + (isWhole ? "" : "*");
}
std::string converted(std::string_view from, const std::string& hex, std::string_view to) {
  return converted(ItemForm(itemOfType(from)), hex, ItemForm(itemOfType(to)));
}

TEST(ItemConversion, NewItemsAreBlankOrZero) {
  EXPECT_EQ(toHex(emptyValueOf(itemOfType("2U1"))), "2020");
  EXPECT_EQ(toHex(emptyValueOf(itemOfType("Z2"))), "3030");
  EXPECT_EQ(toHex(emptyValueOf(itemOfType("4P3"))), "00C00C00C00C");
  EXPECT_EQ(toHex(emptyValueOf(itemOfType("R2"))), "00000000");
}

TEST(ItemConversion, TextIsPaddedOrCut) {
  EXPECT_EQ(converted("X2", hexOf("ab"), "U4"), hexOf("ab  "));
  EXPECT_EQ(converted("X4", "61620020", "X2"), hexOf("ab"));
  EXPECT_EQ(converted("X4", hexOf("abc "), "X2"), hexOf("ab") + "*");
  EXPECT_EQ(converted("2X2", hexOf("abcd"), "2X4"), hexOf("ab  cd  "));
  EXPECT_EQ(converted("2X2", hexOf("abcd"), "X6"), hexOf("abcd  "));
}

TEST(ItemConversion, SubItemsComeAndGoAtTheEnd) {
  EXPECT_EQ(converted("P4", "012F", "2P4"), "012F000C");
  EXPECT_EQ(converted("3I1", "000100020000", "2I2"), "0000000100000002");
  EXPECT_EQ(converted("3I1", "000100022020", "2I1"), "00010002*");
  EXPECT_EQ(converted("4P3", "01C02D03F00C", "3P4"), "001C002D003F");
}

TEST(ItemConversion, WholeNumbersKeepTheirValues) {
  EXPECT_EQ(converted("I1", "FFFE", "J2"), "FFFFFFFE");
  EXPECT_EQ(converted("K1", "FFFE", "I2"), "0000FFFE");
  EXPECT_EQ(converted("K1", "FFFE", "I1"), "0000*");
  EXPECT_EQ(converted("I1", "FFFE", "K2"), "00000000*");
  EXPECT_EQ(converted("I2", "FFFFFF85", "P4"), "123D");
  EXPECT_EQ(converted("I1", "03E8", "P4"), "000C*");
  EXPECT_EQ(converted("P4", "123D", "Z4"), hexOf("012L"));
  EXPECT_EQ(converted("K4", "FFFFFFFFFFFFFFFF", "Z20"), hexOf("1844674407370955161E"));
  EXPECT_EQ(converted("P24", "00000000000000000000042C", "I1"), "002A");
}

TEST(ItemConversion, IntegersOfAnyWidthAreExtended) {
  EXPECT_EQ(converted("I1", "FFFE", "I5"), "FFFFFFFFFFFFFFFFFFFE");
  EXPECT_EQ(converted("K5", "00000000000000008000", "K1"), "8000");
  EXPECT_EQ(converted("K5", "00000000000000008000", "I1"), "0000*");
  EXPECT_EQ(converted("I5", "00000000000000000001", "P4"), "000C*");
}

TEST(ItemConversion, DecimalsKeepTheirStyleAndWhatWasNeverSet) {
  EXPECT_EQ(converted("P4", "012F", "P8"), "0000012F");
  EXPECT_EQ(converted("Z4", hexOf("  12"), "Z6"), hexOf("    12"));
  EXPECT_EQ(converted("Z4", hexOf("0012"), "P4"), "012F");
  EXPECT_EQ(converted("P4", "2020", "Z4"), hexOf("    "));
  EXPECT_EQ(converted("Z2", "0000", "I1"), "0000");
  EXPECT_EQ(converted("Z2", hexOf("?1"), "Z4"), hexOf("00?1"));
  EXPECT_EQ(converted("P8", "00000A1C", "P4"), "0A1C");
  EXPECT_EQ(converted("P8", "00010A1C", "P4"), "000C*");
  EXPECT_EQ(converted("Z2", hexOf("?1"), "I1"), "0000*");
}

// 1.5 is 3FC00000 in IEEE form, and 40200000 in HP's.
TEST(ItemConversion, RealsAreExactOrCountAsLost) {
  EXPECT_EQ(converted("R2", "40200000", "E2"), "3FC00000");
  EXPECT_EQ(converted("E2", "3FC00000", "E4"), "3FF8000000000000");
  EXPECT_EQ(converted("E4", "3FF8000000000001", "E2"), "3FC00000*");
  EXPECT_EQ(converted("E2", "3FC00000", "I1"), "0002*");
  EXPECT_EQ(converted("E2", "C0000000", "P4"), "002D");
  EXPECT_EQ(converted("E2", "7F800000", "I4"), "0000000000000000*");
  EXPECT_EQ(converted("I2", "01000000", "E2"), "4B800000");
  EXPECT_EQ(converted("I2", "01000001", "E2"), "4B800000*");
  EXPECT_EQ(converted("I4", "0020000000000001", "E4"), "4340000000000000*");
}

TEST(ItemConversion, TextAndNumbersMeet) {
  EXPECT_EQ(converted("X4", hexOf("0012"), "Z4"), hexOf("0012"));
  EXPECT_EQ(converted("X4", hexOf("12- "), "I1"), "FFF4");
  EXPECT_EQ(converted("X4", hexOf("1.5 "), "E2"), "3FC00000");
  EXPECT_EQ(converted("X4", hexOf("1.5 "), "I1"), "0002*");
  EXPECT_EQ(converted("X4", hexOf("    "), "I1"), "0000");
  EXPECT_EQ(converted("X4", hexOf("ab  "), "I1"), "0000*");
  EXPECT_EQ(converted("I1", "FFF4", "X4"), hexOf("-12 "));
  EXPECT_EQ(converted("I1", "FFF4", "X2"), hexOf("  ") + "*");
  EXPECT_EQ(converted("Z4", hexOf("001K"), "X4"), hexOf("001K"));
  EXPECT_EQ(converted("Z4", hexOf("0012"), "X2"), hexOf("12"));
}

TEST(ItemConversion, RulesSayWhatTheBytesMean) {
  const ItemForm shortDate(itemOfType("X6"), {.dateFormat = "YYMMDD"});
  const ItemForm longDate(itemOfType("X8"), {.dateFormat = "YYYYMMDD"});
  EXPECT_EQ(converted(shortDate, hexOf("991231"), longDate), hexOf("19991231"));
  EXPECT_EQ(converted(shortDate, hexOf("      "), longDate), hexOf("        "));
  EXPECT_EQ(converted(longDate, hexOf("18991231"), shortDate), hexOf("      ") + "*");
  EXPECT_EQ(converted(ItemForm(itemOfType("X2"), {.storage = Storage::Packed}), "012C", ItemForm(itemOfType("P8"))),
            "0000012C");
}

}  // namespace
}  // namespace tf::test
