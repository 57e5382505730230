#include "core/base/text.h"
#include "rootfile/schema/schema_text.h"
#include "support/assertions.h"

namespace tf::test {
namespace {

constexpr std::string_view kSmallSchema = R"(BEGIN DATA BASE SHOP;
PASSWORDS: 5 Abc;
ITEMS:
  ID, X4;
  QTY, I2;
  DAY, X6;
SETS:
  NAME: IDS, MANUAL;
  ENTRY: ID(1), DAY;
  CAPACITY: 10;
  NAME: SALES, DETAIL;
  ENTRY: ID(IDS(DAY)), DAY, QTY;
  CAPACITY: 20(5);
END.
)";

Model modelOfText(std::string_view text) {
  Findings findings;
  return parseSchemaText(text, "s", findings);
}

std::string smallWith(std::string_view from, std::string_view to) { return replaceAll(kSmallSchema, from, to); }

std::string errorsOfText(std::string_view text) {
  try {
    modelOfText(text);
  } catch (const Error& error) {
    return error.code() == ExitCode::UnreadableInput ? error.what() : "the wrong exit code";
  }
  return "no errors";
}

// Each line goes through `format` with its sequence number.
std::string smallAsRecords(const std::string& format, std::string_view text = kSmallSchema) {
  std::string records;
  unsigned number = 0;
  for (const std::string_view line : split(text, '\n'))
    records += fmt::format(fmt::runtime(format), line, number += 1000);
  return records;
}

TEST(SchemaLanguage, SpellingsOfARealApplicationsSchemaChangeNothing) {
  const std::string text =
      replaceAll(replaceAll(smallWith("CAPACITY: 10", "Cap:10"), "CAPACITY:", "Cap:"), "(IDS", "( !IDS");
  EXPECT_TRUE(modelOfText("$control BlockMax = 512\n" + replaceAll(text, "END.", "end. << of SHOP >>")) ==
              modelOfText(kSmallSchema));
}

TEST(SchemaLanguage, ASortItemOfAnotherTypeDrawsAWarning) {
  Findings findings;
  EXPECT_EQ(parseSchemaText(smallWith("(DAY)", "(QTY)"), "s", findings).sets[1].paths[0].sortField, FieldNumber{3});
  ASSERT_EQ(findings.count(Severity::Warning), 1U);
  EXPECT_TRUE(contains(describe(findings.listed()[0]), {"s:12:17", "QTY is 1I2"}));
}

TEST(SchemaLanguage, EloquencesDialectIsRefusedByName) {
  for (const auto& [from, to] : {std::pair("I2", "L"),
                                 {"PASSWORDS", "DEFAULT LANGUAGE german@nofold; PASSWORDS"},
                                 {"SETS:", "IITEMS: I-DAY = DAY:4; SETS:"}})
    EXPECT_TRUE(contains(errorsOfText(smallWith(from, to)), {"Eloquence's dialect"}));
}

TEST(SchemaLanguage, AbbreviationsCommentsCommandsAndLetterCaseChangeNothing) {
  EXPECT_TRUE(modelOfText("$control nolist, errors = 5,&\r\n$ lines=66\r\n$TITLE \"a \"\"b\"\" <<\"\n"
                          "begin database shop,language:native-3000;passwords:5 A bc<<x>>;6;\n"
                          "items:id,\tx 4;<< over\n$ two lines; >>qty,1i2;day,x6;\n$PAGE\n"
                          "sets:n:ids,m,disc1;e:id(1),day;c:10;n :sales,d;e:id(!ids(day)),day,qty;\n"
                          "c:18(5),10,25%;end.") == modelOfText(kSmallSchema));
}

TEST(SchemaLanguage, KeywordsMayBeNames) {
  const Model model = modelOfText(replaceAll(replaceAll(smallWith("QTY", "END"), "DAY", "SETS"), "SALES", "N"));
  EXPECT_EQ(model.items[1].name + model.items[2].name + model.sets[1].name, "ENDSETSN");
}

TEST(SchemaLanguage, SequenceNumbersAndFixedRecordsChangeNothing) {
  for (const char* format :
       {"{:72}{:08}\n", "{:72}{:08}\r\n", "{:72}SHP{:05}\n", "{:72}{:8}\n", "{:72}{:08}", "{:80}", "{:72}", "{:88}",
        "{:80}{:08}", "{:80}\n", "{:72}*CHANGED\n", "{:>72}{:08}\n", "{:>150}\n", "{} "}) {
    EXPECT_TRUE(modelOfText(smallAsRecords(format)) == modelOfText(kSmallSchema)) << format;
    if (std::string_view(format) == "{} " || format[2] == '>' || format[5] == '*') continue;
    EXPECT_TRUE(contains(errorsOfText(smallAsRecords(format, smallWith("I2", "Q2"))), {"s:5:8: expected a type"}))
        << format;
  }
}

TEST(SchemaLanguage, AFreeFormLineOfEightyColumnsKeepsItsEnd) {
  EXPECT_EQ(modelOfText(smallWith("  CAPACITY: 10;", fmt::format("{:>80}\n;", "CAPACITY: 1234567"))).sets[0].capacity,
            1234567U);
}

TEST(SchemaLanguage, OptionsGiveTheLanguageAndRootVersion) {
  EXPECT_EQ(modelOfText(smallWith("SHOP", "SHOP, LANGUAGE: german")).languageId, 8);
  EXPECT_EQ(modelOfText(smallWith("SHOP", "SHOP, LANGUAGE: 12")).language, "SPANISH");
  EXPECT_EQ(modelOfText("$CONTROL JUMBO\n" + smallWith("20(5)", "2000000000")).rootVersion, 3);
  EXPECT_EQ(modelOfText(smallWith("MANUAL", "M/INDEXED")).rootVersion, 4);
  EXPECT_EQ(modelOfText("$CONTROL LARGESET\n" + std::string(kSmallSchema)).rootVersion, 6);
}

TEST(SchemaLanguage, OnlyDetailsAndExpandableMastersRoundTheirCapacity) {
  EXPECT_EQ(modelOfText(smallWith("10;", "10(4);")).sets[0].capacity, 10U);
  EXPECT_EQ(modelOfText(smallWith("10;", "10(4),5,2;")).sets[0].capacity, 12U);
  EXPECT_EQ(modelOfText(smallWith("20(5)", "21(5)")).sets[1].capacity, 25U);
  EXPECT_EQ(modelOfText(smallWith("20(5)", "2147483647(10)")).sets[1].capacity, 2147483640U);
}

TEST(SchemaLanguage, OrdersHasThePublishedFigures) {
  const Model orders = modelOfText(R"(BEGIN DATA BASE ORDERS; PASSWORDS: 11 CREDIT; 18 DO-ALL;
ITEMS: ACCOUNT,J2; BINNUM,Z2(/13); CITY,X12; CREDIT-RATING,R2; DATE,X6; DELIV-DATE,X6; DESCRIPTION,X20;
 FIRST-NAME,X10; INITIAL,U2; LAST-NAME,X16; LASTSHIPDATE,X6; ONHANDQTY,J2; PRICE,J2; PURCH-DATE,X6; QUANTITY,I;
 STATE,X2; STOCK#,U8; STREET-ADD,X26; SUPPLIER,X16; TAX,J2; TOTAL,J2; UNIT-COST,P8; ZIP,X6;
SETS: N:DATE-MASTER,A; E:DATE(3); C:365;
 N:CUSTOMER,M; E:ACCOUNT(1),LAST-NAME,FIRST-NAME,INITIAL,STREET-ADD,CITY,STATE,ZIP,CREDIT-RATING; C:201;
 N:PRODUCT,M; E:STOCK#(2),DESCRIPTION; C:300;
 N:SUP-MASTER,M; E:SUPPLIER(1),STREET-ADD,CITY,STATE,ZIP; C:201;
 N:INVENTORY,D; E:STOCK#(PRODUCT),ONHANDQTY,SUPPLIER(!SUP-MASTER),UNIT-COST,LASTSHIPDATE(DATE-MASTER),BINNUM; C:450;
 N:SALES,D; E:ACCOUNT(CUSTOMER(PURCH-DATE)),STOCK#(PRODUCT),QUANTITY,PRICE,TAX,TOTAL,PURCH-DATE(DATE-MASTER),
 DELIV-DATE(DATE-MASTER); C:500;
END.)");
  std::string summary = formatSchemaSummary(orders);
  summary.erase(std::unique(summary.begin(), summary.end(), [](char a, char b) { return a == ' ' && b == ' '; }),
                summary.end());
  // INVENTORY's 30 blocks take 4 sectors each, and its label one.
  EXPECT_TRUE(contains(summary, {"DATE-MASTER A 1 3 3 26 365 19 496 ", "CUSTOMER M 9 1 41 52 201 7 365 ",
                                 "PRODUCT M 2 2 14 31 300 16 497 ", "SUP-MASTER M 5 1 31 42 201 12 505 ",
                                 "INVENTORY D 6 3 20 32 450 15 481 121\n", "SALES D 8 4 19 35 504 14 491 ",
                                 "ITEM NAME COUNT: 23 DATA SET COUNT: 6"}));
  EXPECT_EQ(orders.sets[4].primaryPath, PathNumber{2});
  EXPECT_EQ(orders.sets[5].primaryPath, PathNumber{2});
}

TEST(SchemaLanguage, EachMistakeDrawsOneErrorAtItsPlace) {
  const std::vector<std::array<std::string_view, 3>> cases = {
      {"BEGIN", "My schema\nBEGIN", "s:1:1: expected BEGIN"},
      {"BEGIN", "$CONTROL BLOCKMAX=99\nBEGIN", "s:1:1: BLOCKMAX needs = and a number from 128 to 2560"},
      {"BEGIN", "$CONTROL LIST,&\nBEGIN", "s:1:1: this command ends with &"},
      {"BEGIN", "$INCLUDE X\nBEGIN", "s:1:1: $INCLUDE is no command"},
      {"SHOP", "SHOPPER", "s:1:17: the database's name"},
      {"5 Abc", "64 Abc", "s:2:12: expected a user class"},
      {"5 Abc", "5 Abcdefghi", "s:2:14: the password of class 5 is longer"},
      {"5 Abc", "5 Abc/", "s:2:14: the password of class 5 may not"},
      {"5 Abc;", "5 Abc; 5;", "s:2:19: class 5 is defined twice"},
      {"ID, X4;", "ID, X4", "s:4:9: expected ';'"},
      {"ID, X4;", "ID, X4 (64/);", "s:4:11: a user class must be from 0 to 63"},
      {"I2", "X3", "s:5:8: QTY is 1X3, which does not fill"},
      {"I2", "4P3", "s:5:8: QTY is 4P3, and an odd P length"},
      {"I2", "X256", "s:5:9: a sub-item length must be from 1 to 255"},
      {"I2;", "I2; BIG, 255I9;", "s:5:17: BIG is 255I9, which is over 2047"},
      {"I2;", "I2; ID, I2;", "s:5:12: the item ID is already defined on line 4"},
      {"I2;", "I2; A_B, I2;", "s:5:12: the name A_B may hold only"},
      {"I2;", "I2; A2345678901234567, I2;", "s:5:12: the name A2345678901234567 has 17"},
      {"MANUAL", "MASTER", "s:8:14: expected MANUAL"},
      {"MANUAL", "A", "s:9:17: IDS is automatic, so it may hold only"},
      {"ID(1)", "ID", "s:8:9: the master IDS has no key"},
      {"ID(1), DAY", "ID(1), DAY(1)", "s:9:17: IDS already has the key ID"},
      {"ID(1)", "ID(2)", "s:9:10: IDS has a path count of 2, but the details have 1 path"},
      {"ID(1)", "ID(0)", "s:9:10: IDS has a path count of 0"},
      {"ID(1), DAY", "DAY(1)", "s:12:10: the search item ID is 1X4, but the key DAY of IDS is 1X6"},
      {"  CAPACITY: 10;\n", "", "s:10:3: expected CAPACITY:"},
      {"10;", "2147483648;", "s:10:13: a capacity must be from 1 to 2147483647"},
      {"10;", "10,11;", "s:10:16: an initial capacity must be from 0 to 10"},
      {"10;", "10(255);", "s:10:16: this blocking factor gives IDS a block of 4096 halfwords"},
      {"DETAIL", "D/INDEXED", "s:11:18: only a master"},
      {"IDS(DAY)", "IDZ", "s:12:13: there is no set IDZ; the nearest is IDS"},
      {"IDS(DAY)", "SALES", "s:12:13: SALES is a detail"},
      {"(DAY)", "(ID)", "s:12:17: ID is this path's search item"},
      {"DAY, QTY", "QTY", "s:12:17: the sort item DAY is not in"},
      {"DAY, QTY", "DAY, QYT", "s:12:29: there is no item QYT"},
      {"DAY, QTY", "DAY, DAY", "s:12:29: DAY is already in"},
      {"DAY, QTY", "DAY, QTY(1)", "s:12:33: SALES is a detail"},
      {"END.", "", "s:13:19: expected END., but the text ends"},
      {"END.", "END. << x", "s:14:6: this comment has no closing"}};
  for (const auto& [from, to, expected] : cases) {
    const std::string errors = errorsOfText(smallWith(from, to));
    EXPECT_TRUE(errors.starts_with(expected) && lacks(errors, {"\n", "Abc"})) << to << " gave " << errors;
  }
}

TEST(SchemaLanguage, TheLimitsOfASetHold) {
  const auto schema = [](unsigned fields, std::string_view type, bool linked) {
    std::string items;
    std::vector<std::string> entry;
    for (unsigned i = 0; i < fields; ++i) {
      items += fmt::format("F{},{};\n", i, type);
      entry.push_back(fmt::format("F{}{}", i, linked ? "(KEYS)" : ""));
    }
    return fmt::format("BEGIN DATABASE B;ITEMS:KEY,I2;{}SETS:N:KEYS,M;E:KEY({});C:1;N:D,D;E:{};C:1;END.", items,
                       linked ? fields : 0, join(entry, ","));
  };
  EXPECT_EQ(errorsOfText(schema(16, "I2", true)), "no errors");
  EXPECT_TRUE(contains(errorsOfText(schema(17, "I2", true)), {"D has more than 16 paths"}));
  EXPECT_EQ(errorsOfText(schema(255, "I1", false)), "no errors");
  EXPECT_TRUE(contains(errorsOfText(schema(256, "I1", false)), {"256 fields, and the limit is 255"}));
  EXPECT_TRUE(contains(errorsOfText(schema(58, "I41", false)), {"needs 2379 halfwords, but BLOCKMAX is 512"}));
  EXPECT_EQ(errorsOfText("$CONTROL BLOCKMAX=2560\n" + schema(58, "I41", false)), "no errors");
  EXPECT_TRUE(contains(errorsOfText("$CONTROL BLOCKMAX=2560\n" + schema(61, "I39", false)),
                       {"2379 halfwords, and the limit is 2378"}));
  EXPECT_TRUE(contains(errorsOfText(schema(1200, "I1", false)), {"1201 items, and the limit is 1200"}));
}

TEST(SchemaLanguage, ErrorsAreListedInOrderUpToTheCap) {
  const std::string text = replaceAll(replaceAll(smallWith("I2", "X3"), "5 Abc", "0 Abc"), "20(5)", "0");
  EXPECT_TRUE(contains(errorsOfText(text), {"s has 3 errors:\ns:2:12: ", "\ns:5:8: ", "\ns:13:13: "}));
  EXPECT_TRUE(errorsOfText("$CONTROL ERRORS=1\n" + text).ends_with("or ITEMS:\nand 2 more"));
  EXPECT_TRUE(
      contains(errorsOfText(smallWith("QTY, I2;", std::string(5000, ';'))), {"at least 999 errors", "and 899 more"}));
}

TEST(SchemaLanguage, TextCutAnywhereIsAnInputError) {
  for (std::size_t size = 0; size + 1 < kSmallSchema.size(); ++size) {
    EXPECT_TRUE(errorsOfText(kSmallSchema.substr(0, size)).starts_with('s')) << size;
  }
}

TEST(SchemaLanguage, UnusedItemsAndUnknownOptionsAreOnlyMentioned) {
  Findings findings;
  parseSchemaText("$CONTROL FANCY\n" + smallWith(", QTY;", ";"), "s", findings);
  ASSERT_EQ(findings.listed().size(), 2U);
  EXPECT_EQ(findings.count(Severity::Warning), 1U);
  EXPECT_TRUE(contains(findings.listed()[0].message + findings.listed()[1].message,
                       {"s:1:1: the $CONTROL option FANCY", "s:6:3: no set uses the item QTY"}));
}

TEST(SchemaLanguage, APasswordIsTheSameInRoman8Utf8AndWindows1252) {
  const TempFolder folder;
  for (const char* password : {"5 \xC5t\xC5", "5 \xC3\xA9t\xC3\xA9", "<< \x93x\x94 >> 5 \xE9t\xE9"}) {
    writeFile(folder / "s", smallWith("5 Abc", password));
    Findings findings;
    EXPECT_EQ(readSchemaFile(folder / "s", findings).passwords.at(UserClass{5}).reveal(), "été");
    EXPECT_EQ(findings.count(Severity::Warning), password[2] == '\xC5' ? 1U : 0U);
  }
}

}  // namespace
}  // namespace tf::test
