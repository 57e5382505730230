#include "core/values/codecs.h"
#include "core/values/digit_words.h"
#include "core/values/text_scan.h"
#include "support/assertions.h"
#include "support/dice.h"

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

TEST(TextCodecs, CopyingWordsAgreesWithConvertingEachCharacter) {
  const auto fast = makeTextCodec({}, CodePath::Fast);
  const auto plain = makeTextCodec({}, CodePath::Plain);
  const std::vector<std::string> odd{" ", std::string(1, '\0'), "\x01", "\x7F", "\x80", "é", "€"};
  Dice dice(3);
  for (int round = 0; round < 20'000; ++round) {
    std::string text;
    for (unsigned length = dice.roll(0, 26); length > 0; --length)
      text += dice.oneIn(12) ? dice.pick(odd) : std::string(1, static_cast<char>(dice.roll('A', 'Z')));
    const Style style = dice.oneIn(2) ? Style::Plain : Style::NulPadded;
    ByteBuffer stored(dice.roll(1, 30), '?');
    ByteBuffer expected = stored;
    const Fit fit = plain->encode(Cell::ofText(text), style, expected);
    ASSERT_EQ(fast->encode(Cell::ofText(text), style, stored), fit) << toHex(asBytes(text));
    ASSERT_TRUE(fit == Fit::Impossible || stored == expected) << toHex(asBytes(text)) << " gave " << toHex(stored);
  }
}

void expectSameWork(const Codec& fast, const Codec& plain, const Encoding& encoding, Dice& dice) {
  std::string scratch(scratchBytesFor(encoding), ' ');
  std::int64_t number = 0;
  for (unsigned digits = dice.roll(0, std::min(18U, static_cast<unsigned>(encoding.digits()) + 1)); digits > 0;
       --digits)
    number = 10 * number + (dice.oneIn(3) ? 9 : dice.roll(0, 9));
  const Cell cell = Cell::ofInteger(dice.oneIn(2) ? number : -number);
  const auto style = static_cast<Style>(dice.roll(0, 3));
  ByteBuffer stored(encoding.bytes());
  ByteBuffer expected = stored;
  const Fit fit = plain.encode(cell, style, expected);
  ASSERT_EQ(fast.encode(cell, style, stored), fit) << describe(cell);
  ASSERT_EQ(toHex(stored), toHex(expected)) << describe(cell);

  if (dice.oneIn(2))
    stored[dice.roll(0, static_cast<unsigned>(stored.size()) - 1)] = static_cast<std::uint8_t>(dice.roll(0, 255));
  const Reading reading = fast.decode(stored, scratch);
  const Value value(reading.cell);
  const Reading truth = plain.decode(stored, scratch);
  ASSERT_EQ(describe(value.cell()), describe(truth.cell)) << toHex(stored);
  ASSERT_EQ(reading.styles.bits(), truth.styles.bits()) << toHex(stored);
}

TEST(DecimalCodecs, TheWordWideCodeAgreesWithThePlainCode) {
  Dice dice(2);
  for (std::size_t size = 1; size <= 18; ++size) {
    for (const Encoding& encoding : {Encoding{Storage::Packed, size}, Encoding{Storage::Zoned, 2 * size}}) {
      const auto make = encoding.storage == Storage::Packed ? makePackedCodec : makeZonedCodec;
      const auto fast = make(encoding, CodePath::Fast);
      const auto plain = make(encoding, CodePath::Plain);
      for (int round = 0; round < 4000 && !HasFailure(); ++round) expectSameWork(*fast, *plain, encoding, dice);
    }
  }
}

TEST(DigitWords, SpellEveryGroupOfFourDigits) {
  for (std::uint64_t group = 0; group < 10'000; ++group) {
    const std::uint64_t value = group * 1'0001'0001'0001;
    ASSERT_EQ(fmt::format("{:016X}", digit_words::nibblesOf(value)), fmt::format("{:016}", value));
    ASSERT_EQ(digit_words::valueOf(digit_words::nibblesOf(value)), value);
  }
}

}  // namespace
}  // namespace tf::test
