#include "core/values/date_converter.h"
#include "support/assertions.h"
#include "support/dice.h"

namespace tf::test {
namespace {

using namespace std::chrono_literals;

const Encoding kDateText{Storage::Text, 40};
const Encoding kDateJ1{Storage::Signed, 4};
const Encoding kDateK1{Storage::Unsigned, 4};
const Encoding kDateJ2{Storage::Signed, 8};
const Encoding kDateJ4{Storage::Signed, 16};

std::string dateRead(std::string_view format, const Encoding& encoding, const Cell& cell,
                     std::chrono::year pivot = kDefaultPivot) {
  const DateFormat parsed = DateFormat::parse(format);
  if (!parsed.suits(encoding)) return "unsuited";
  const DateReading reading = DateConverter(parsed, encoding, pivot).read(cell);
  if (reading.outcome != DateOutcome::Date) return reading.outcome == DateOutcome::NoDate ? "none" : "impossible";
  return parsed.hasTime() ? isoDateTime(reading.moment) : isoDate(reading.moment);
}

std::string textDate(std::string_view format, std::string_view text, std::chrono::year pivot = kDefaultPivot) {
  return dateRead(format, kDateText, Cell::ofText(text), pivot);
}

std::string numberDate(std::string_view format, std::int64_t number, const Encoding& encoding = kDateJ2) {
  return dateRead(format, encoding, Cell::ofInteger(number));
}

std::string dateWritten(std::string_view format, const Encoding& encoding, const DateTime& moment) {
  std::vector<char> scratch(scratchBytesFor(encoding));
  const auto cell = DateConverter(DateFormat::parse(format), encoding).write(moment, scratch);
  return cell ? describe(*cell) : "cannot";
}

TEST(Dates, ALetterIsADecadeFrom2000) {
  EXPECT_EQ(textDate("aammdd", "A00229"), "2000-02-29");
  EXPECT_EQ(textDate("aammdd", "050101"), "1905-01-01");
  EXPECT_EQ(textDate("mmddaa", "1231B5"), "2015-12-31");
  EXPECT_EQ(textDate("ddmmaa", "311299"), "1999-12-31");
  EXPECT_EQ(textDate("aamm", "B502"), "2015-02-01");
  EXPECT_EQ(textDate("yymmdd", "A00229"), "impossible");
}

TEST(Dates, PatternsReadTextAndNumbers) {
  EXPECT_EQ(textDate("MMDDYY", "042802"), "2002-04-28");
  EXPECT_EQ(textDate("MMDDYY", " 42802"), "2002-04-28");
  EXPECT_EQ(textDate("dd-mon-yyyy", "28-Apr-2002"), "2002-04-28");
  EXPECT_EQ(numberDate("MMDDYY", 42802), "2002-04-28");
  EXPECT_EQ(numberDate("ccyymmdd", 20020428), "2002-04-28");
  EXPECT_EQ(numberDate("mmyyyy", 42002), "2002-04-01");
  EXPECT_EQ(numberDate("ccyy", 2002, kDateJ1), "2002-01-01");
  EXPECT_EQ(numberDate("YYYYDDD", 2000366), "2000-12-31");
  EXPECT_EQ(numberDate("YYY+1800MMDD", 2020428), "2002-04-28");
  EXPECT_EQ(numberDate("YYYYMMDDHHMISS", 20020428235901, kDateJ4), "2002-04-28 23:59:01");
  EXPECT_EQ(dateRead("YYYYMMDD", {Storage::Packed, 28}, Cell::ofText("20020428")), "2002-04-28");
}

TEST(Dates, TwoDigitYearsStartAtThePivot) {
  EXPECT_EQ(textDate("YYMMDD", "491231"), "2049-12-31");
  EXPECT_EQ(textDate("YYMMDD", "500101"), "1950-01-01");
  EXPECT_EQ(textDate("YYMMDD", "100101", 1910y), "1910-01-01");
  EXPECT_EQ(textDate("YY%60MMDD", "590101", 1910y), "2059-01-01");
  EXPECT_EQ(textDate("YY%60MMDD", "600101", 1970y), "1960-01-01");
  EXPECT_EQ(textDate("YY%1880MMDD", "990101"), "1899-01-01");
}

TEST(Dates, BitFieldsAreReadUnsigned) {
  EXPECT_EQ(numberDate("Calendar", 100 << 9 | 60, kDateK1), "2000-02-29");
  EXPECT_EQ(numberDate("Calendar", (127 << 9 | 365) - 65536, kDateJ1), "2027-12-31");
  EXPECT_EQ(numberDate("HPCalendar", 128 << 9 | 1), "2028-01-01");
  EXPECT_EQ(numberDate("PHdate", 2 << 9 | 4 << 5 | 28, kDateK1), "2002-04-28");
  EXPECT_EQ(numberDate("PHdate", 102 << 9 | 4 << 5 | 28, kDateK1), "impossible");
  EXPECT_EQ(numberDate("PHdate8", 102 << 9 | 4 << 5 | 28, kDateK1), "2002-04-28");
  EXPECT_EQ(numberDate("PHdate", 1 << 16 | 4 << 5 | 28), "impossible");
  EXPECT_EQ(numberDate("binary-ymd", 2002 << 16 | 4 << 8 | 28), "2002-04-28");
  EXPECT_EQ(numberDate("binary-yd", 2002 << 16 | 32), "2002-02-01");
  EXPECT_EQ(numberDate("UCSTDATE", 0x041C26000E11, {Storage::Signed, 12}), "2002-04-28 01:00:01");
}

TEST(Dates, CountsRunFromTheirEpoch) {
  EXPECT_EQ(numberDate("seconds-since-1970", 1'000'000'000), "2001-09-09 01:46:40");
  EXPECT_EQ(numberDate("microseconds-since-1970", 86'400'000'001, kDateJ4), "1970-01-02 00:00:00.000001");
  EXPECT_EQ(numberDate("days-since-1971-10-31", 62, kDateJ1), "1972-01-01");
  EXPECT_EQ(numberDate("days-since-1973", INT64_MIN, kDateJ4), "impossible");
}

TEST(Dates, MarkersAreNoDate) {
  for (const auto* text : {"", "000000", "999999", "99999999", "******", "\uFFFD\uFFFD\uFFFD\uFFFD\uFFFD\uFFFD"}) {
    EXPECT_EQ(textDate("AAMMDD", text), "none") << text;
  }
  for (const auto* text : {"  /  /", "00/00/00", "99/99/99"}) EXPECT_EQ(textDate("MM/DD/YY", text), "none") << text;
  for (const int number : {0, -1, 999999, 999999999, 0x20202020}) EXPECT_EQ(numberDate("YYMMDD", number), "none");
  EXPECT_EQ(textDate("YYYY", "9999"), "none");
  EXPECT_EQ(numberDate("YYYY", 9999), "none");
  EXPECT_EQ(dateRead("YYMMDD", {Storage::Zoned, 12}, Cell()), "none");
}

TEST(Dates, ARealDayIsNeverTakenForAMarker) {
  EXPECT_EQ(textDate("YYMMDD", "990909"), "1999-09-09");
  EXPECT_EQ(textDate("YYYYMMDD", "99991231"), "9999-12-31");
  EXPECT_EQ(numberDate("YYDDD", 99), "2000-04-08");
  // 19 << 9 | 271
  EXPECT_EQ(numberDate("CALENDAR", 9999, kDateJ1), "1919-09-28");
}

TEST(Dates, DaysOutsideTheCalendarAreImpossible) {
  for (const auto* text : {"990230", "990229", "991301", "990100", "9901", "9901011", "99O101", "99"}) {
    EXPECT_EQ(textDate("YYMMDD", text), "impossible") << text;
  }
  EXPECT_EQ(textDate("YYYYMMDD", "19000229"), "impossible");
  EXPECT_EQ(textDate("YYDDD", "99366"), "impossible");
  EXPECT_EQ(textDate("YYMMDDHHMI", "9901012400"), "impossible");
  EXPECT_EQ(numberDate("YYMMDD", -990101), "impossible");
  EXPECT_EQ(numberDate("YYMMDD", 1990101), "impossible");
}

TEST(Dates, ADateThatWouldReadBackOtherwiseCannotBeStored) {
  EXPECT_EQ(dateWritten("AAMMDD", kDateText, {2000y / 2 / 29}), "'A00229'");
  EXPECT_EQ(dateWritten("CALENDAR", kDateJ1, {2027y / 12 / 31}), "-147");
  EXPECT_EQ(dateWritten("CALENDAR", kDateJ1, {2028y / 1 / 1}), "cannot");
  EXPECT_EQ(dateWritten("YYMMDD", kDateJ2, {2050y / 1 / 1}), "cannot");
  EXPECT_EQ(dateWritten("YYMMDD", kDateJ2, {2001y / 1 / 1, 1s}), "cannot");
  EXPECT_EQ(dateWritten("YYMMDD", kDateJ2, {2001y / 2 / 30}), "cannot");
  EXPECT_EQ(dateWritten("YYYYMM", kDateJ2, {2001y / 1 / 2}), "cannot");
  EXPECT_EQ(dateWritten("SECONDS-SINCE-1970", kDateJ2, {2039y / 1 / 1}), "cannot");
  EXPECT_EQ(dateWritten("DAYS-SINCE-1973", kDateK1, {1973y / 1 / 1}), "cannot");
}

TEST(DateFormats, SuitEncodingsWithTheKindAndTheRoom) {
  const auto suits = [](std::string_view name, const Encoding& encoding) {
    return DateFormat::parse(name).suits(encoding);
  };
  EXPECT_TRUE(suits("YYMMDD", {Storage::Packed, 8}));
  EXPECT_FALSE(suits("YYYYMMDD", {Storage::Packed, 8}));
  EXPECT_TRUE(suits("YYYYMMDD", {Storage::Zoned, 16}));
  EXPECT_FALSE(suits("YYYYMMDD", {Storage::Text, 12}));
  EXPECT_FALSE(suits("YYDDD", kDateK1));
  EXPECT_FALSE(suits("AAMMDD", kDateJ2));
  EXPECT_FALSE(suits("CALENDAR", kDateText));
  EXPECT_FALSE(suits("HPCALENDAR", kDateJ1));
  EXPECT_FALSE(suits("MICROSECONDS-SINCE-1970", kDateJ2));
  EXPECT_FALSE(suits("YYMMDD", {Storage::HpReal, 8}));
}

TEST(DateFormats, HaveOneNameEach) {
  const std::vector<std::pair<std::string, std::string>> spellings{{" ccyyMMdd ", "YYYYMMDD"},
                                                                   {"yy%1960mmdd", "YY%60MMDD"},
                                                                   {"yymmddhhmmss", "YYMMDDHHMISS"},
                                                                   {"ddmmmyy%5", "DDMONYY%05"},
                                                                   {"days-since-1973-01-01", "DAYS-SINCE-1973"},
                                                                   {"ertdate", "UCSTDATE"}};
  for (const auto& [spelling, name] : spellings) {
    EXPECT_EQ(DateFormat::parse(spelling).name(), name);
    EXPECT_TRUE(DateFormat::parse(spelling) == DateFormat::parse(name)) << name;
  }
  EXPECT_FALSE(DateFormat::parse("YY%60MMDD") == DateFormat::parse("YYMMDD"));
}

TEST(DateFormats, ABadOneIsRefusedWithItsReason) {
  const std::vector<std::pair<std::string, std::string>> faults{{"", "empty"},
                                                                {"YYMMQQ", "\"QQ\""},
                                                                {"MMDD", "one year"},
                                                                {"YYDD", "needs a month"},
                                                                {"YYYMMDD", "YYY+1900"},
                                                                {"YYMMDDD", "day of the year"},
                                                                {"YYMMDDMM", "more than one"},
                                                                {"YY%MMDD", "pivot"},
                                                                {"YYYY+1900MM", "YYY+1800"},
                                                                {"YYMMDDSS", "SS needs MI"},
                                                                {"YY", "alone"},
                                                                {"ask", "DAYS-SINCE"},
                                                                {"days-since-1973-02-30", "a year or a day"},
                                                                {"YYYY" + std::string(40, '-') + "MM", "wider"}};
  for (const auto& fault : faults) {
    EXPECT_TRUE(throws([&] { DateFormat::parse(fault.first); }, ExitCode::Usage, {fault.first, fault.second}));
  }
}

void expectDatesSurviveStorage(const DateFormat& format, const Encoding& encoding, Dice& dice) {
  const DateConverter converter(format, encoding);
  const auto codec = makeCodec(encoding);
  std::vector<char> written(scratchBytesFor(encoding));
  std::vector<char> decoded(written.size());
  ByteBuffer stored(encoding.bytes());
  for (int i = 0; i < 200; ++i) {
    // Every format reaches from 1974 to 2027.
    const DateTime moment{std::chrono::sys_days{1974y / 1 / 1} + std::chrono::days{dice.roll(0, 19'700)},
                          std::chrono::seconds{format.hasTime() ? dice.roll(0, 86'399) : 0}};
    const Cell cell = converter.write(moment, written).value_or(Cell());
    ASSERT_EQ(codec->encode(cell, Style::Plain, stored), Fit::Exact) << isoDateTime(moment);
    const Cell back = codec->decode(stored, decoded).cell;
    ASSERT_EQ(describe(back), describe(cell));
    ASSERT_EQ(isoDateTime(converter.read(back).moment), isoDateTime(moment));
  }
}

TEST(Dates, SurviveStorageInEverySuitedEncoding) {
  Dice dice(1);
  for (const auto* name :
       {"YYMMDD", "DDMMYYYY", "MMDDAA", "YYDDD", "YYY+1800MMDD", "YY%60MMDD", "DD-MON-YY", "CALENDAR",
        "YYYY-MM-DD HH:MI:SS", "YYYYMMDDHHMISS", "HPCALENDAR", "PHDATE", "PHDATE8", "BINARY-YMD", "BINARY-YD",
        "UCSTDATE", "SECONDS-SINCE-1970", "MICROSECONDS-SINCE-1970", "DAYS-SINCE-1973"}) {
    SCOPED_TRACE(name);
    const DateFormat format = DateFormat::parse(name);
    EXPECT_EQ(format.name(), name);
    int suited = 0;
    for (const Encoding& encoding :
         {kDateText, kDateJ1, kDateK1, kDateJ2, kDateJ4, Encoding{Storage::Unsigned, 16}, Encoding{Storage::Packed, 12},
          Encoding{Storage::Packed, 28}, Encoding{Storage::Zoned, 16}}) {
      if (!format.suits(encoding)) continue;
      ++suited;
      expectDatesSurviveStorage(format, encoding, dice);
    }
    EXPECT_GT(suited, 0);
  }
}

}  // namespace
}  // namespace tf::test
