#include "core/values/codec.h"

#include <iconv.h>

#include <cmath>

#include "core/plan/column_codec.h"
#include "core/plan/misfit_cause.h"
#include "core/values/nearest_text.h"
#include "support/assertions.h"
#include "support/models/model_builder.h"
#include "support/models/random_database.h"

namespace tf::test {
namespace {

Item itemOf(std::string_view type) { return ModelBuilder().item("A", type).build().items[0]; }

// The value, and behind it why the bytes must be kept in a column of the plain style.
std::string decode(std::string_view type, std::string_view stored) {
  const Encoding encoding = itemOf(type).encoding();
  const auto codec = makeCodec(encoding);
  std::string scratch(scratchBytesFor(encoding), '\0');
  const Reading reading = codec->decode(asBytes(stored), scratch);
  if (reading.styles.has(Style::Plain)) return describe(reading.cell);
  return fmt::format("{} ({})", describe(reading.cell),
                     kDepartureNames.of(codec->explain(asBytes(stored), Style::Plain)));
}

std::string decodeHex(std::string_view type, std::string_view hex) { return decode(type, unhex(hex)); }

std::string encode(std::string_view type, const Cell& cell, Style style = Style::Plain) {
  const Encoding encoding = itemOf(type).encoding();
  ByteBuffer stored(encoding.bytes());
  const Fit fit = makeCodec(encoding)->encode(cell, style, stored);
  return fit == Fit::Impossible ? "impossible" : toHex(stored) + (fit == Fit::Inexact ? " inexact" : "");
}

TEST(Integers, KeepTheirExtremes) {
  EXPECT_EQ(decodeHex("I1", "8000"), "-32768");
  EXPECT_EQ(decodeHex("K1", "FFFF"), "65535");
  EXPECT_EQ(decodeHex("J2", "7FFFFFFF"), "2147483647");
  EXPECT_EQ(decodeHex("I3", "800000000000"), "-140737488355328");
  EXPECT_EQ(decodeHex("I4", "8000000000000000"), "-9223372036854775808");
  EXPECT_EQ(decodeHex("K4", "FFFFFFFFFFFFFFFF"), "'18446744073709551615'");
  EXPECT_EQ(decodeHex("I5", "00000000000000000001"), "hex 00000000000000000001");
}

TEST(Integers, RefuseWhatDoesNotFit) {
  EXPECT_EQ(encode("I1", Cell::ofInteger(32768)), "impossible");
  EXPECT_EQ(encode("I1", Cell::ofText("-32768")), "8000");
  EXPECT_EQ(encode("I1", Cell::ofText("-32769")), "impossible");
  EXPECT_EQ(encode("K2", Cell::ofInteger(-1)), "impossible");
  EXPECT_EQ(encode("K4", Cell::ofText("18446744073709551616")), "impossible");
  EXPECT_EQ(encode("K4", Cell::ofText("007")), "0000000000000007 inexact");
  EXPECT_EQ(encode("I2", Cell::ofReal(1.5)), "impossible");
  EXPECT_EQ(encode("I2", Cell::ofText("ten")), "impossible");
}

TEST(PackedDecimals, TellUnsetFromCorrupt) {
  EXPECT_EQ(decodeHex("P8", "0001234D"), "-1234");
  EXPECT_EQ(decodeHex("P8", "0001234F"), "1234 (sign style)");
  EXPECT_EQ(decodeHex("P8", "0000000D"), "0 (negative zero)");
  EXPECT_EQ(decodeHex("P8", "20202020"), "NULL (all blanks)");
  EXPECT_EQ(decodeHex("P8", "00000000"), "NULL (all NULs)");
  EXPECT_EQ(decodeHex("P8", "000A234C"), "NULL (bad digit)");
  EXPECT_EQ(decodeHex("P8", "0001234B"), "NULL (bad sign)");
  EXPECT_EQ(decodeHex("P20", "9999999999999999999D"), "'-9999999999999999999'");
  EXPECT_EQ(encode("P4", Cell::ofInteger(-12)), "012D");
  EXPECT_EQ(encode("P4", Cell::ofInteger(1000)), "impossible");
}

TEST(ZonedDecimals, ReadAllTwentyOverpunches) {
  for (int digit = 0; digit < 10; ++digit) {
    EXPECT_EQ(decode("Z2", {std::string{'4', "{ABCDEFGHI"[digit]}}), std::to_string(40 + digit));
    EXPECT_EQ(decode("Z2", {std::string{'4', "}JKLMNOPQR"[digit]}}), std::to_string(-40 - digit));
  }
}

TEST(ZonedDecimals, TakeBlanksOnlyAheadOfTheDigits) {
  EXPECT_EQ(decode("Z4", "  1B"), "12 (padding)");
  EXPECT_EQ(decode("Z4", "0012"), "12 (sign style)");
  EXPECT_EQ(decode("Z4", "1 2{"), "NULL (bad digit)");
  EXPECT_EQ(decode("Z4", "12  "), "NULL (bad digit)");
  EXPECT_EQ(decode("Z4", "    "), "NULL (all blanks)");
  EXPECT_EQ(decode("Z4", "000}"), "0 (negative zero)");
  EXPECT_EQ(encode("Z4", Cell::ofInteger(0), Style::BlankLedUnsigned), "20202030");
}

TEST(Reals, MatchThePublishedVectors) {
  EXPECT_EQ(decodeHex("R2", "40000000"), "1");
  EXPECT_EQ(decodeHex("R2", "C0000000"), "-1");
  EXPECT_EQ(decodeHex("R2", "3FC00000"), "0.5");
  EXPECT_EQ(decodeHex("R3", "41A400000000"), "100");
  EXPECT_TRUE(contains(decodeHex("R2", "7FFFFFFF"), {"1.157920754", "e+77"}));
  EXPECT_EQ(decodeHex("R2", "80000000"), "0 (negative zero)");
  EXPECT_EQ(decodeHex("R4", "3F95555555555555"), "0.3333333333333333 (rounded)");
  EXPECT_EQ(decodeHex("E2", "3DCCCCCD"), "0.10000000149011612");
  EXPECT_EQ(decodeHex("E4", "7FF8000000000000"), "NULL (not a number)");
  EXPECT_EQ(decodeHex("R1", "4000"), "hex 4000");
  EXPECT_EQ(encode("R2", Cell::ofReal(10)), "40D00000");
  EXPECT_EQ(encode("R2", Cell::ofReal(1.99999999999)), "40400000 inexact");
  EXPECT_EQ(encode("R2", Cell::ofReal(1e78)), "impossible");
  EXPECT_EQ(encode("E2", Cell::ofReal(0.1)), "3DCCCCCD inexact");
}

TEST(Text, LosesOnlyTrailingPadding) {
  EXPECT_EQ(decode("X12", "  a b       "), "'  a b'");
  EXPECT_EQ(decode("X4", "    "), "''");
  EXPECT_EQ(decodeHex("X4", "41420000"), "'AB' (padding)");
  EXPECT_EQ(decodeHex("X4", "41200020"), "'A' (padding)");
  EXPECT_EQ(decodeHex("X4", "41004220"), "'A B' (inner NUL)");
  EXPECT_EQ(decodeHex("X2", "CEFF"), "'ö\uFFFD' (undefined character)");
  EXPECT_EQ(encode("X2", Cell::ofText("öß")), "CEDE");
  EXPECT_EQ(encode("X2", Cell::ofText("a ")), "6120 inexact");
  EXPECT_EQ(encode("X2", Cell::ofText("abc")), "impossible");
  EXPECT_EQ(encode("X4", Cell::ofText("€")), "3F202020 inexact");
}

TEST(Text, ACharacterThatTheSetLacksIsItsNearest) {
  const std::vector<std::pair<std::string, std::string>> cases{{"O’Neil “Jr”", "O'Neil \"Jr\""},
                                                               {"1–2‑3−4—5", "1-2-3-4—5"},
                                                               {"a\u202Fb\u3000c", "a b c"},
                                                               {"Fre\u0301de\u0301ric", "Frédéric"},
                                                               {"Łódź Dvořák", "Lódz Dvorák"},
                                                               {"Việt", "Viêt"},
                                                               {"ＡＢ１！", "AB1!"},
                                                               {"\uFEFFa\u200Bb\u0301", "ab"},
                                                               {"日本😀", "???"},
                                                               {"a≠b a=\u0338b", "a?b a?b"},
                                                               {"caf\xE9 \xF0\x9F", "caf? ??"}};
  for (const auto& [text, nearest] : cases)
    EXPECT_EQ(Charset::roman8().toUtf8(asBytes(nearestBytes(text, Charset::roman8()))), nearest);
  EXPECT_EQ(nearestBytes("’—é", Charset::named("WINDOWS-1252")), "\x92\x97\xE9");
  EXPECT_EQ(nearestBytes("’—é", Charset::named("ASCII")), "'-e");
  EXPECT_EQ(nearestBytes("\u0E01\u0E34’", Charset::named("TIS-620")), "\xA1\xD4'");
}

TEST(Text, NearestCharactersFitWheneverThereAreNoMoreThanTheItemHas) {
  EXPECT_EQ(encode("X2", Cell::ofText("’…")), "272E inexact");
  EXPECT_EQ(encode("X2", Cell::ofText("ae\u0301")), "61C5 inexact");
  EXPECT_EQ(encode("X4", Cell::ofText("’\u2003"), Style::NulPadded), "27000000 inexact");
  EXPECT_EQ(encode("X2", Cell::ofText("’ab")), "impossible");
  for (char32_t code = 0x80; code < 0x3400; ++code) {
    const auto tail = [code](int shift) { return static_cast<char>(0x80 | (code >> shift & 0x3F)); };
    const std::string text = code < 0x800 ? std::string{static_cast<char>(0xC0 | code >> 6), tail(0)}
                                          : std::string{static_cast<char>(0xE0 | code >> 12), tail(6), tail(0)};
    ASSERT_LE(nearestBytes(text, Charset::roman8()).size(), 1U) << text;
  }
}

// The bytes, and behind them why they are not the value.
std::string encodeConverted(std::string_view type, const Conversion& conversion, const Cell& cell) {
  StoredForm form{.encoding = itemOf(type).encoding()};
  form.encoding.conversion = conversion;
  ByteBuffer stored(form.encoding.bytes(), 0xEE);
  const Fit fit = ColumnCodec(form).rebuild(cell, stored);
  if (fit == Fit::Exact) return toHex(stored);
  return fmt::format("{} {}", toHex(stored), kMisfitCauseTexts.of(causeOfMisfit(form, cell, fit)));
}

TEST(SqlValues, AnAmountIsExactOnlyIfNoDecimalIsLost) {
  const auto amount = [](const Cell& cell) { return encodeConverted("P8", {.scale = 2}, cell); };
  EXPECT_EQ(amount(Cell::ofReal(0.1)), "0000010C");
  EXPECT_EQ(amount(Cell::ofText("-1.5e+03")), "0150000D");
  EXPECT_TRUE(contains(amount(Cell::ofReal(2.675)), {"0000268C", "more decimals"}));
  EXPECT_TRUE(contains(amount(Cell::ofText("5.55111512312578e-17")), {"0000000C", "more decimals"}));
  EXPECT_TRUE(contains(amount(Cell::ofReal(1e300)), {"0000000C", "range"}));
  EXPECT_TRUE(contains(amount(Cell::ofReal(HUGE_VAL)), {"range"}));
  for (const char* text : {"NaN", "1e", "e5", "1e999999", "1,50", ""})
    EXPECT_TRUE(contains(amount(Cell::ofText(text)), {"0000000C", "not the kind"})) << text;
  EXPECT_TRUE(contains(amount(Cell::ofBinary(asBytes("12"))), {"not the kind"}));
  EXPECT_TRUE(contains(amount(Cell()), {"0000000C", "NULL"}));
  EXPECT_EQ(encode("K4", Cell::ofText("5.0")), "0000000000000005 inexact");
  EXPECT_EQ(encode("K4", Cell::ofText("5.5")), "impossible");
}

TEST(SqlValues, ADateLosesOnlyTheTimeThatItsFormatLacks) {
  const auto date = [](const char* type, const char* format, const char* iso) {
    return encodeConverted(type, {.dateFormat = format}, Cell::ofText(iso));
  };
  EXPECT_EQ(date("P8", "YYMMDD", "1999-12-31 00:00:00"), "0991231C");
  EXPECT_TRUE(contains(date("P8", "YYMMDD", "1999-12-31 23:59:59"), {"0991231C", "finer time"}));
  EXPECT_TRUE(contains(date("I2", "SECONDS-SINCE-1970", "1970-01-01 00:00:16.9"), {"00000010", "finer time"}));
  EXPECT_TRUE(contains(date("I2", "SECONDS-SINCE-1970", "2038-01-19 05:00:00"), {"cannot show"}));
  EXPECT_TRUE(contains(date("P8", "YYMMDD", "2050-01-01 12:00:00"), {"cannot show"}));
  EXPECT_TRUE(contains(date("P8", "YYYYMM", "1999-12-31"), {"cannot show"}));
  EXPECT_TRUE(contains(date("P8", "YYMMDD", "1999-02-30"), {"not the kind"}));
}

TEST(Text, Roman8AgreesWithIconv) {
  iconv_t converter = ::iconv_open("UTF-8", "HP-ROMAN8");
  for (int byte = 0; byte < 0xFF; ++byte) {
    std::string in(1, static_cast<char>(byte));
    std::string out(4, '\0');
    char* from = in.data();
    char* to = out.data();
    std::size_t inLeft = 1;
    std::size_t outLeft = out.size();
    ASSERT_EQ(::iconv(converter, &from, &inLeft, &to, &outLeft), 0U);
    out.resize(out.size() - outLeft);
    EXPECT_EQ(Charset::roman8().toUtf8(asBytes(in)), out) << byte;
    EXPECT_EQ(Charset::roman8().fromUtf8(out), in) << byte;
  }
  ::iconv_close(converter);
}

// Losslessness rests on this: bytes are kept exactly when encoding would not give them back.
TEST(Codecs, ClaimAStyleExactlyWhenItRebuildsTheBytes) {
  const std::map<Storage, std::vector<Style>> stylesOf = {
      {Storage::Packed, {Style::Unsigned}},
      {Storage::Zoned, {Style::Unsigned, Style::BlankLed, Style::BlankLedUnsigned}},
      {Storage::Text, {Style::NulPadded}}};
  Dice dice(1);
  for (const char* type :
       {"I1", "I3", "K4", "P4", "P20", "Z2", "Z6", "Z20", "E2", "E4", "R2", "R3", "R4", "X2", "X18"}) {
    const Item item = itemOf(type);
    const auto codec = makeCodec(item.encoding());
    std::string scratch(scratchBytesFor(item.encoding()), '\0');
    std::vector<Style> styles =
        stylesOf.contains(item.encoding().storage) ? stylesOf.at(item.encoding().storage) : std::vector<Style>();
    styles.push_back(Style::Plain);
    for (int trial = 0; trial < 3000; ++trial) {
      const std::string stored = randomValue(item, dice);
      const Reading reading = codec->decode(asBytes(stored), scratch);
      // An undefined byte is always kept, although Roman-8 has only one for U+FFFD to stand for.
      if (item.type == ItemType::X && stored.find('\xFF') != std::string::npos) continue;
      for (const Style style : styles) {
        ByteBuffer rebuilt(stored.size());
        const bool same = codec->encode(reading.cell, style, rebuilt) == Fit::Exact && asText(rebuilt) == stored;
        ASSERT_EQ(reading.styles.has(style), same)
            << type << " " << toHex(asBytes(stored)) << " " << kStyleNames.of(style);
      }
    }
  }
}

}  // namespace
}  // namespace tf::test
