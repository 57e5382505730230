#include <functional>

#include "core/base/text.h"
#include "core/values/codec.h"
#include "image/audit/survey/item_survey.h"
#include "rootfile/source/source.h"
#include "support/assertions.h"
#include "support/models/model_builder.h"
#include "support/models/random_database.h"

namespace tf::test {
namespace {

using StoredValues = std::vector<std::string>;

FieldSurvey surveyOf(const FilePath& root, std::string_view set, std::string_view item) {
  Findings findings;
  Progress progress;
  const Source source(root, {}, findings);
  for (FieldSurvey& field : surveySet(source.model(), source.dataSet(source.model().findSet(set)), progress)) {
    if (source.model().item(field.item).name == item) return std::move(field);
  }
  throw std::logic_error("no such item");
}

Model surveyModel(const std::string& name, std::string_view type, std::size_t entries) {
  const auto capacity = static_cast<std::uint32_t>(roundUp<std::size_t>(entries + 1, 10));
  return ModelBuilder().item(name, type).set("D", SetKind::Detail, {name}, capacity, 10).build();
}

FieldSurvey surveyValues(const std::string& name, std::string_view type, const StoredValues& values) {
  const TempFolder folder;
  return surveyOf(writeDatabase(folder.path(), surveyModel(name, type, values.size()), {values}), "D", name);
}

// `count` values, stored as `type` would hold them. Text is digits led by zeros.
template <class Make>
StoredValues storedAs(std::string_view type, int count, Make make) {
  const Encoding encoding = surveyModel("A", type, 1).items[0].encoding();
  StoredValues values;
  for (int i = 0; i < count; ++i) {
    const auto number = make(i);
    ByteBuffer stored(encoding.bytes());
    const std::string digits = fmt::format("{:0>{}}", number, stored.size());
    Cell cell = std::is_integral_v<decltype(number)> ? Cell::ofInteger(static_cast<std::int64_t>(number))
                                                     : Cell::ofReal(static_cast<double>(number));
    if (encoding.storage == Storage::Text) cell = Cell::ofText(digits);
    EXPECT_NE(makeCodec(encoding)->encode(cell, Style::Plain, stored), Fit::Impossible) << number;
    values.emplace_back(asText(stored));
  }
  return values;
}

std::string formatsOf(const FieldSurvey& survey) {
  return survey.date ? std::string(trimmed(survey.date->format + " " + join(survey.date->alternatives, " "))) : "none";
}

std::string guessFor(const std::string& name, std::string_view type, const std::function<int(int)>& make,
                     int count = 300) {
  return formatsOf(surveyValues(name, type, storedAs(type, count, make)));
}

// Every fifth day from 1997 on.
std::function<int(int)> daysAs(const std::function<int(int year, int month, int day, int ordinal)>& layout) {
  return [=](int i) {
    const std::chrono::year_month_day date{std::chrono::sys_days{std::chrono::year{1997} / 1 / 1} +
                                           std::chrono::days{5 * i}};
    return layout(int{date.year()}, static_cast<int>(unsigned{date.month()}), static_cast<int>(unsigned{date.day()}),
                  static_cast<int>(dayOfYear(date)));
  };
}

std::string placesOf(const ValueTally& tally) {
  std::string text = fmt::format("{}:", tally.count);
  for (const auto& example : tally.examples)
    text += fmt::format(" {}.{}={}", example.record, example.subItem, toHex(example.bytes));
  return text;
}

TEST(Survey, RecognisesDepotsDates) {
  const DateGuess date = surveyOf(fixtureRoot("depot"), "DATES", "DATE").date.value_or(DateGuess());
  EXPECT_EQ(date.format, "AAMMDD");
  EXPECT_EQ(date.fits, 5);
  EXPECT_EQ(date.noDate, 3);
  ASSERT_EQ(date.misfits.count, 1);
  EXPECT_EQ(asText(date.misfits.examples[0].bytes), "990230");
  EXPECT_EQ(isoDate(date.earliest), "1998-12-31");
  EXPECT_EQ(isoDate(date.latest), "2000-02-29");
  EXPECT_EQ(formatsOf(surveyOf(fixtureRoot("depot"), "ORDER", "DATE")), "AAMMDD");
  EXPECT_EQ(formatsOf(surveyOf(fixtureRoot("depot"), "ORDER", "DUE-DATE")), "YYMMDD");
}

TEST(Survey, GuessesOnlyTheDatesInTheFixtures) {
  std::string guessed;
  for (const auto* fixture : {"music", "depot"}) {
    Findings findings;
    Progress progress;
    const Source source(fixtureRoot(fixture), {}, findings);
    for (const SetNumber set : source.model().setNumbers()) {
      for (const FieldSurvey& field : surveySet(source.model(), source.dataSet(set), progress)) {
        if (field.date || field.binary || field.ieee) guessed += source.model().item(field.item).name + " ";
      }
    }
  }
  EXPECT_EQ(guessed, "DATERECORDED DATE DATE DUE-DATE ");
}

TEST(Survey, FindsDatesWhateverTheItemIsCalled) {
  EXPECT_EQ(guessFor("F1", "J2", daysAs([](int y, int m, int d, int) { return y * 10000 + m * 100 + d; })), "YYYYMMDD");
  EXPECT_EQ(guessFor("F1", "X6", daysAs([](int y, int m, int d, int) { return y % 100 * 10000 + m * 100 + d; })),
            "YYMMDD");
  EXPECT_EQ(guessFor("F1", "P8", daysAs([](int y, int m, int d, int) { return m * 10000 + d * 100 + y % 100; })),
            "MMDDYY");
  EXPECT_EQ(guessFor("F1", "Z8", daysAs([](int y, int m, int d, int) { return d * 1000000 + m * 10000 + y; })),
            "DDMMYYYY");
  EXPECT_EQ(guessFor("F1", "Z6", daysAs([](int y, int m, int, int) { return y * 100 + m; })), "YYYYMM");
  EXPECT_EQ(guessFor("F1", "K1", daysAs([](int y, int, int, int n) { return (y - 1900) << 9 | n; })), "CALENDAR");
  EXPECT_EQ(guessFor("F1", "K1", daysAs([](int y, int m, int d, int) { return y % 100 << 9 | m << 5 | d; })), "PHDATE");
}

TEST(Survey, LooseFormatsNeedTheName) {
  const auto ordinals = daysAs([](int y, int, int, int n) { return y % 100 * 1000 + n; });
  EXPECT_EQ(guessFor("SHIP-DT", "J2", ordinals), "YYDDD");
  EXPECT_EQ(guessFor("ZIP", "J2", ordinals), "none");
  const auto seconds = [](int i) { return 1'000'000'000 + 4321 * i; };
  EXPECT_EQ(guessFor("TIMESTAMP", "J2", seconds), "SECONDS-SINCE-1970");
  EXPECT_EQ(guessFor("ACCOUNT", "J2", seconds), "none");
}

TEST(Survey, ListsFormatsThatFitEquallyWell) {
  EXPECT_EQ(formatsOf(surveyValues("PAY-DATE", "X8", {"01/02/99", "03/04/99", "  /  /  "})), "MM/DD/YY DD/MM/YY");
  // Read backwards, these are the years 2001 to 2028.
  EXPECT_EQ(guessFor("F1", "X6", [](int i) { return (1 + i % 28) * 10000 + (1 + i % 12) * 100 + 21 + i % 3; }),
            "DDMMYY YYMMDD");
}

TEST(Survey, CountersCodesAndAmountsAreNotDates) {
  Dice dice(7);
  const std::vector<std::function<int(int)>> columns{
      [](int i) { return i + 1; },
      [](int i) { return 101 + i % 28; },
      [](int i) { return 1 + i % 12; },
      [](int i) { return 100101 + i; },
      [](int i) { return (1 + i % 9) * 10000 + (1 + i % 5) * 100 + 1 + i % 7; },
      [](int i) { return (1 + i % 12) * 100 + 1 + i % 25; },
      [](int i) { return 1995 + i % 3 * 500; },
      [](int) { return 990101; },
      [&](int) { return static_cast<int>(dice.roll(100, 60'000)); },
      [&](int) { return static_cast<int>(dice.roll(0, 23) * 10000 + dice.roll(0, 59) * 100 + dice.roll(0, 59)); }};
  for (std::size_t i = 0; i < columns.size(); ++i) {
    for (const auto* type : {"J2", "X6", "P8"}) {
      for (const int count : {4, 30, 400})
        EXPECT_EQ(guessFor("F1", type, columns[i], count), "none") << i << type << count;
    }
  }
}

TEST(Survey, ANameAloneMakesNoDate) {
  EXPECT_EQ(guessFor("DATE", "J2", [](int i) { return i + 1; }), "none");
  EXPECT_EQ(guessFor("DATE", "J1", [](int i) { return 101 + i % 20; }), "none");
  EXPECT_EQ(guessFor("DATE", "J2", [](int) { return 0; }), "none");
  EXPECT_EQ(guessFor("YEAR-TO-DATE", "J2", [](int i) { return 37 * i * i; }), "none");
  EXPECT_EQ(guessFor("UPDATE-COUNT", "J2", [](int i) { return 10101 + i % 3; }), "none");
}

TEST(Survey, ALongStretchOfPlaceholdersRulesNoFormatOut) {
  const auto dates = daysAs([](int y, int m, int d, int) { return y * 10000 + m * 100 + d; });
  const auto values = storedAs("J2", 4000, [&](int i) { return i < 1500 ? 88888888 : dates(i % 500); });
  const DateGuess guess = surveyValues("DATE", "J2", values).date.value_or(DateGuess());
  EXPECT_EQ(guess.fits, 2500);
  EXPECT_EQ(placesOf(guess.misfits), "1500: 1.1=054C5638");
}

TEST(Survey, TellsInvalidNumbersFromUnsetOnes) {
  const FieldSurvey survey = surveyValues("A", "2P4", {unhex("123C1A3C"), unhex("2020123D"), unhex("1A3C0000")});
  EXPECT_EQ(survey.values, 6);
  EXPECT_EQ(placesOf(survey.invalidNumbers), "2: 1.2=1A3C");
  EXPECT_EQ(placesOf(survey.unsetNumbers), "2: 2.1=2020 3.2=0000");
  EXPECT_EQ(placesOf(surveyValues("A", "4P3", {unhex("12C34CA6C78D")}).invalidNumbers), "1: 1.3=0A6C");
}

TEST(Survey, PaddingAndAccentsArePrintable) {
  const FieldSurvey survey = surveyValues(
      "A", "X4", {unhex("41420000"), unhex("41C54220"), unhex("41004220"), unhex("41428520"), "TEXT", "MORE"});
  EXPECT_EQ(placesOf(survey.unprintableText), "2: 3.1=41004220 4.1=41428520");
  EXPECT_FALSE(survey.binary);
}

TEST(Survey, NamesTheBinaryThatTextHolds) {
  const auto kindOf = [](std::string_view type, const StoredValues& values) {
    const auto guess = surveyValues("A", type, values).binary;
    return guess ? kBinaryKindNames.of(guess->kind) : "text";
  };
  const auto amounts = [](int i) { return 37 * i * i - 500; };
  EXPECT_EQ(kindOf("X4", storedAs("P8", 50, amounts)), "packed");
  EXPECT_EQ(kindOf("X6", storedAs("Z6", 50, amounts)), "zoned");
  EXPECT_EQ(kindOf("X4", storedAs("J2", 50, amounts)), "integer");
  EXPECT_EQ(kindOf("X8", storedAs("E4", 50, [](int i) { return i / 7.0; })), "unknown");
  EXPECT_EQ(kindOf("X4", {"123L", "456M", "101A", "0012"}), "text");
  EXPECT_EQ(kindOf("X4", {"A\tB ", "C\r\n ", "\x1B&dB"}), "text");
}

TEST(Survey, TellsIeeeNumbersFromHpReals) {
  const auto prices = [](int i) { return (1234 + 731 * i) / 100.0; };
  const std::vector<std::function<double(int)>> others{[](int i) { return i; },
                                                       [](int i) { return i / 4.0; },
                                                       [](int i) { return i / 7.0; },
                                                       [](int i) { return 1e5 * i; },
                                                       [](int i) { return 1 << i % 20; },
                                                       [](int i) { return i / 1000.0; },
                                                       prices};
  for (const auto& [real, ieee] : {std::pair{"R2", "E2"}, std::pair{"R4", "E4"}}) {
    const IeeeGuess guess = surveyValues("A", real, storedAs(ieee, 100, prices)).ieee.value_or(IeeeGuess());
    EXPECT_EQ(guess.examined, 100);
    ASSERT_FALSE(guess.examples.empty());
    EXPECT_NEAR(guess.examples[0].asIeee, prices(static_cast<int>(indexOf(guess.examples[0].place.record))), 1e-4);
    const auto cheap = [](int i) { return (199 + 53 * i) / 100.0; };
    EXPECT_TRUE(surveyValues("A", real, storedAs(ieee, 100, cheap)).ieee) << real;
    for (const auto& make : others)
      EXPECT_FALSE(surveyValues("A", real, storedAs(real, 100, make)).ieee) << real << make(1);
  }
}

}  // namespace
}  // namespace tf::test
