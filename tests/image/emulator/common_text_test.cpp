// The quick way to an entry's text, against the codec.
#include "image/emulator/store/sql_reader/common_text.h"

#include "core/plan/column_codec.h"
#include "support/assertions.h"
#include "support/models/random_database.h"

namespace tf::test {
namespace {

Column textColumnAt(std::size_t offset, std::size_t size, Style style, const std::string& charset) {
  const Encoding encoding{.storage = Storage::Text, .nibbles = 2 * size, .conversion = {.charset = charset}};
  return {.role = ColumnRole::Data, .stored = {.firstNibble = 2 * offset, .encoding = encoding, .style = style}};
}

TEST(CommonText, GivesRoman8AndLeavesTheOtherBytesZero) {
  const Column column = textColumnAt(2, 8, Style::Plain, "");
  ByteBuffer entry(12, 0xFF);
  ASSERT_TRUE(CommonText({&column}, entry.size()).build(std::array{Cell::ofText("Fauré")}, entry));
  EXPECT_EQ(toHex(entry), "000046617572C52020200000");
}

TEST(CommonText, TakesOnlyTextThatTheCodecFindsExactAndGivesTheSameBytes) {
  const std::vector<std::string> pieces{"a", "Bc", " ", "defgh", "é",    "ü",        "ÿ",
                                        "ř", "’",  "₤", "\xC3",  "\xA9", "\xC1\xA1", std::string(1, '\0')};
  Dice dice(1);
  for (const auto& [style, charset] : {std::pair(Style::Plain, ""), std::pair(Style::NulPadded, "ISO-8859-2")}) {
    const Column column = textColumnAt(0, 12, style, charset);
    const CommonText common({&column}, 12);
    ColumnCodec codec(column.stored);
    int taken = 0;
    for (int trial = 0; trial < 3000; ++trial) {
      std::string text;
      for (auto count = dice.roll(0, 5); count > 0; --count) text += dice.pick(pieces);
      ByteBuffer quick(12);
      ByteBuffer plain(12);
      if (!common.build(std::array{Cell::ofText(text)}, quick)) continue;
      ++taken;
      ASSERT_EQ(codec.rebuild(Cell::ofText(text), plain), Fit::Exact) << text;
      ASSERT_EQ(quick, plain) << text;
    }
    EXPECT_GT(taken, 500);
  }
}

}  // namespace
}  // namespace tf::test
