#include "values/text_scan.h"

#include "support/assertions.h"
#include "support/random_database.h"

namespace tf::test {
namespace {

TEST(TextScan, TheVectorCodeAgreesWithThePlainCode) {
  EXPECT_EQ(scanText(asBytes("Orchester M\xCFnchen    ")), (TextScan{17, 11}));
  Dice dice(1);
  for (int round = 0; round < 20'000; ++round) {
    ByteBuffer text(dice.roll(0, 70), ' ');
    for (unsigned marks = text.empty() ? 0 : dice.roll(0, 4); marks > 0; --marks)
      text[dice.roll(0, static_cast<unsigned>(text.size()) - 1)] = dice.pick(ByteBuffer{0, 1, 'a', 0x7F, 0x80, 0xFF});
    ASSERT_EQ(scanText(text), scanTextPlainly(text)) << toHex(text);
  }
}

}  // namespace
}  // namespace tf::test
