#include "image/writers/item_kinds.h"

#include <algorithm>

#include "image/writers/writers_support.h"

namespace tf::test {
namespace {

const std::string kNullShown(kNull);

// Roman-8 has the accented letters in another order than Unicode, and a tab sorts below the blanks that pad a text.
ItemKind textKind(bool isLatin1) {
  ItemKind kind{.type = "X4", .rule = isLatin1 ? "charset = \"ISO-8859-1\"" : ""};
  kind.values = {{"ab  ", {"ab"}},
                 {"a   ", {"a"}},
                 {"a\t  ", {"a\t"}},
                 {" b  ", {" b"}},
                 {"B\\%'", {"B\\%'"}},
                 {isLatin1 ? "\xE9   " : "\xC5   ", {"é"}},
                 {isLatin1 ? "\xC4z  " : "\xD8z  ", {"Äz"}},
                 {isLatin1 ? "\xE0\xE0\xE0\xE0" : "\xC8\xC8\xC8\xC8", {"àààà"}},
                 {"    ", {""}, ValueUse::Empty},
                 {std::string("ac\0\0", 4), {"ac"}, ValueUse::Odd},
                 {std::string("a\0z ", 4), {"a z"}, ValueUse::Odd},
                 {"a'm ", {"a’m"}, ValueUse::Lacking},
                 {"a?  ", {"a中"}, ValueUse::Lacking},
                 {std::string(4, '\0'), {""}, ValueUse::Unlisted}};
  return kind;
}

ItemKind pairKind(bool isSplit) {
  ItemKind kind{.type = "2X2", .suffixes = {"_001", "_002"}};
  if (isSplit) {
    kind = {.type = "X4",
            .rule = R"(split = [{ name = "@_A", start = 1, length = 2 }, { name = "@_B", start = 3, length = 2 }])",
            .suffixes = {"_A", "_B"}};
  }
  kind.values = {{"a b ", {"a", "b"}}, {"a a ", {"a", "a"}},       {"aaa ", {"aa", "a"}},
                 {"  z ", {"", "z"}},  {"\xC5 \xD8 ", {"é", "Ä"}}, {"    ", {"", ""}, ValueUse::Empty}};
  return kind;
}

std::string numberBytes(std::string_view type, int number) {
  const int size = std::abs(number);
  if (type == "P8") return unhex(fmt::format("{:07}{}", size, number < 0 ? 'D' : 'C'));
  if (type == "Z6") return fmt::format("{:05}{}", size / 10, (number < 0 ? "}JKLMNOPQR" : "{ABCDEFGHI")[size % 10]);
  return storedNumber(number, kHalfword * (type[1] - '0'));
}

std::string inHundredths(int number) {
  return fmt::format("{}{}.{:02}", number < 0 ? "-" : "", std::abs(number) / 100, std::abs(number) % 100);
}

// NULL and 0 are not told apart in a number's column, since blanks give either.
ItemKind numberKind(Dice& dice, bool hasDecimals, bool staysStored) {
  ItemKind kind{.type = dice.pick(std::array{"I1", "J2", "I4", "K1", "P8", "P8", "Z6", "Z6"}),
                .rule = hasDecimals ? "decimals = 2" : "",
                .derivedSuffix = hasDecimals && staysStored ? "_AS_VALUE" : "",
                .isNumber = true};
  const auto add = [&](const std::string& bytes, int number, ValueUse use) {
    const std::string shown = hasDecimals && !staysStored ? inHundredths(number) : std::to_string(number);
    kind.values.push_back({bytes, {shown}, use, inHundredths(number)});
  };
  for (const int number : {255, 1, 2, 10, 256, 9500, 30000, -1, -2, -300}) {
    if (number > 0 || kind.type != "K1") add(numberBytes(kind.type, number), number, ValueUse::Plain);
  }
  add(numberBytes(kind.type, 0), 0, ValueUse::Empty);
  if (kind.type != "P8" && kind.type != "Z6") return kind;
  const std::size_t bytes = kind.values[0].bytes.size();
  add(kind.type == "P8" ? unhex("0000077F") : "000077", 77, ValueUse::Odd);
  add(std::string(bytes, ' '), 0, ValueUse::Odd);
  add(std::string(bytes, '\0'), 0, ValueUse::Unlisted);
  if (dice.oneIn(2)) kind.firstLoaded = std::string(bytes, ' ');
  return kind;
}

// In the first two formats, the order of the bytes is not that of the dates.
ItemKind dateKind(Dice& dice, bool staysStored) {
  const std::string format = dice.pick(std::array{"yymmdd", "mmddyy", "yyyymmdd"});
  const bool isBinary = format == "yyyymmdd";
  ItemKind kind{.type = isBinary ? "I2" : "X6",
                .rule = fmt::format("date = \"{}\"", format),
                .derivedSuffix = staysStored ? "_AS_DATE" : ""};
  const auto add = [&](int digits, const std::string& date, ValueUse use) {
    const std::string text = isBinary ? std::to_string(digits) : fmt::format("{:06}", digits);
    kind.values.push_back({isBinary ? storedNumber(digits, 4) : text, {staysStored ? text : date}, use, date});
  };
  for (const int date : {19991231, 20000101, 20491231, 19500101, 20240229, 19870615}) {
    const int digits = isBinary ? date : format == "yymmdd" ? date % 1000000 : date % 10000 * 100 + date / 10000 % 100;
    add(digits, fmt::format("{}-{:02}-{:02}", date / 10000, date / 100 % 100, date % 100), ValueUse::Plain);
  }
  add(0, kNullShown, staysStored ? ValueUse::Plain : isBinary ? ValueUse::Empty : ValueUse::Odd);
  kind.firstLoaded = kind.values.back().bytes;
  add(isBinary ? 99999999 : 999999, kNullShown, staysStored ? ValueUse::Plain : ValueUse::Odd);
  if (isBinary) return kind;
  kind.values.push_back({std::string(6, ' '), {kNullShown}, ValueUse::Empty});
  kind.values.push_back({std::string(6, '\0'), {kNullShown}, ValueUse::Unlisted});
  return kind;
}

}  // namespace

const ItemValue& ItemKind::withBytes(const std::string& bytes) const {
  return values.at(std::ranges::find(values, bytes, &ItemValue::bytes) - values.begin());
}

const ItemValue& ItemKind::empty() const {
  return values.at(std::ranges::find(values, ValueUse::Empty, &ItemValue::use) - values.begin());
}

const ItemValue& ItemKind::pick(Dice& dice, std::initializer_list<ValueUse> uses) const {
  while (true) {
    const ItemValue& value = values[dice.oneIn(4) ? 0 : dice.roll(0, unsigned(values.size()) - 1)];
    if (std::ranges::count(uses, value.use) > 0) return value;
  }
}

// The first edition converts a key unless the source has one that is no date, and then refuses such keys.
ItemKind randomKeyKind(Dice& dice, int edition) {
  const unsigned choice = dice.roll(1, 3);
  const bool option = dice.oneIn(2);
  ItemKind kind = choice == 1   ? textKind(option)
                  : choice == 2 ? numberKind(dice, option, edition == 2)
                                : dateKind(dice, edition == 2 || option);
  std::erase_if(kind.values, [](const ItemValue& value) { return value.use != ValueUse::Plain; });
  if (choice != 3 || !option) kind.firstLoaded.clear();
  return kind;
}

ItemKind randomItemKind(Dice& dice, bool mayBeCompound) {
  const unsigned choice = dice.roll(1, 7);
  const bool option = dice.oneIn(2);
  if (choice <= 2) return textKind(option);
  if (choice <= 5) return numberKind(dice, option, false);
  if (choice == 6) return dateKind(dice, false);
  ItemKind kind = pairKind(option || !mayBeCompound);
  kind.values.push_back({std::string(4, '\0'), {"", ""}, ValueUse::Unlisted});
  return kind;
}

}  // namespace tf::test
