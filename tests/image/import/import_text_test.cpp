#include "core/base/text.h"
#include "import_support.h"

namespace tf::test {
namespace {

std::string cafeSchema() { return flatSchema("PART-NO, I1; DESC, X8; COST, P4;", "PART-NO, DESC, COST"); }

// 1, "Café" in Roman-8, -25; and 2, a,"b, 300.
StoredEntries cafeEntries() {
  return {unhex("0001") + "Caf\xC5    " + unhex("025D"), unhex("0002") + "a,\"b    " + unhex("300C")};
}

std::string latin1AsUtf16(std::string_view text, bool bigEndian) {
  std::string wide = bigEndian ? "\xFE\xFF" : "\xFF\xFE";
  for (const char c : text) wide += bigEndian ? std::string{'\0', c} : std::string{c, '\0'};
  return wide;
}

TEST(ImportText, CsvAsPeopleSaveItGivesTheSameEntries) {
  const std::string rows = "1,Café,-25\n2,\"a,\"\"b\",300\n";
  const std::string latin1 = replaceAll(rows, "é", "\xE9");
  for (const std::string& csv : std::vector<std::string>{
           rows, "PART_NO,DESC_IMS,COST\n" + rows, "\xEF\xBB\xBFpart-no,desc,cost\n" + rows,
           "Parts, 1998\n\n\"Part no\",\"Desc\",\"Cost\"\n\n" + rows + ",,\n\n\x1A", replaceAll(rows, "\n", "\r\n"),
           replaceAll(rows, "\n", "\r"), replaceAll(rows, "\n", ",\n"), replaceAll(rows, "é", "\xC5"), latin1,
           latin1AsUtf16(latin1, false), latin1AsUtf16(latin1, true),
           "COST;IMAXSOFT13_SEQ_NO;PART-NO;DESC\n-25;1;1;Café\n300;2;2;a,\"b", "sep=!\n1!Café!(25)\n2!a,\"b!300\n",
           "1\tCafé\t-25\n2\ta,\"b\t+300\n", "00001+?\"Café    \"?025-\n    2 ?\"a,\"b    \"?300+\n",
           "1,\"Café\",-25\n2,\"a\\,\\\"b\",300\n", "1,'Café',-25\n2,'a,\"b',300\n"}) {
    const ImportRun run(cafeSchema(), {{"rows.csv", csv}});
    ASSERT_TRUE(exits(run.outcome, 0)) << csv;
    EXPECT_EQ(run.entries(), cafeEntries()) << csv;
  }
}

TEST(ImportText, ExpAsPeopleSaveItGivesTheSameEntries) {
  const std::string rows = "1,\"Caf\\305\",-25\n2,\"a,\\\"\\b\",300\n";
  for (const std::string& exp : std::vector<std::string>{
           rows, "\xEF\xBB\xBF# directive\n\n" + rows, replaceAll(rows, "\n", "\r\n\r\n"), latin1AsUtf16(rows, false),
           replaceAll(rows, "\\305", "é"), replaceAll(rows, "\\305", "\xE9"), replaceAll(rows, "\\305", "\\705"),
           "+1;\"Caf\\305\";-25\n2;\"a,\\42b\";300"}) {
    const ImportRun run(cafeSchema(), {{"TEST.01.exp", exp}});
    ASSERT_TRUE(exits(run.outcome, 0)) << exp;
    EXPECT_EQ(run.entries(), cafeEntries()) << exp;
  }
}

TEST(ImportText, FieldsThatExpLeavesOutAreBlankOrZero) {
  const ImportRun run(cafeSchema(), {{"test.001.EXP", "7\n"}});
  EXPECT_EQ(run.entries(), StoredEntries{unhex("0007") + "        " + unhex("000C")});
}

TEST(ImportText, AGuessedEncodingIsShownAndCanBeStated) {
  const ImportRun::Files files{{"rows.csv", "1,Caf\xE9,0\n"}};
  EXPECT_TRUE(exits(ImportRun(cafeSchema(), files).outcome, 0, {"WINDOWS-1252", "line 1", "Café", "--encoding"}));
  const ImportRun stated(cafeSchema(), files, {"--encoding", "roman8"});
  EXPECT_EQ(stated.entries().at(0).substr(2, 4), "Caf\xE9");
  const ImportRun latin(cafeSchema(), {{"rows.csv", "1,Café,0\n"}}, {"--stored-charset", "latin1"});
  EXPECT_EQ(latin.entries().at(0).substr(2, 4), "Caf\xE9");
}

TEST(ImportText, UnreadableLinesAreKeptWithTheirNumbersAndTheRestLoads) {
  const ImportRun run(cafeSchema(), {{"rows.csv",
                                      "1,\"a\nb\",1\nx,a,1\n3,far too long,1\n4,\"open,1\n5,\"ok\",1\n6,a\n40000,a,1\n"
                                      "8,€,1\n9,a,1.5\n10,a,1\n"}});
  EXPECT_TRUE(exits(run.outcome, 1, {"rows.csv line 3", "rows.csv.rejects holds 7"}));
  EXPECT_TRUE(contains(run.rejects("rows.csv"),
                       {"# line 3: PART-NO: \"x\" is not a number\nx,a,1\n", "# line 4: DESC", "room for 8",
                        "# line 5: a quote is not closed", "\n4,\"open,1\n#", "# line 7: it has 2 fields in place of 3",
                        "# line 8: PART-NO: \"40000\" does not fit", "the character €", "--decimals COST=1"}));
  ASSERT_EQ(run.entries().size(), 3U);
  EXPECT_EQ(run.entries()[0].substr(2, 3), "a\nb");
}

TEST(ImportText, NumbersAreTakenOnlyWhereTheyAreUnambiguous) {
  const std::string schema = flatSchema("N, Z8; T, X2;", "N, T");
  const ImportRun run(schema, {{"rows.csv",
                                "1 234;a\n1.234;b\n1'234'567;c\n12340E-1;d\n12J;e\n;f\n"
                                "1.000;g\n12E+4;h\n1 23;i\n"}});
  EXPECT_EQ(run.entries(),
            (StoredEntries{"0000123Da ", "0000123Db ", "0123456Gc ", "0000123Dd ", "0000012Je ", "        f "}));
  EXPECT_TRUE(exits(run.outcome, 1, {"--decimal-mark", "may have rounded", "\"1 23\" is not a number"}));
  const ImportRun scaled(schema, {{"rows.csv", "1.234,5;a\n12;b\n0,07-;c\n"}}, {"--decimals", "rows.n=2"});
  EXPECT_EQ(scaled.entries(), (StoredEntries{"0012345{a ", "0000120{b ", "0000000Pc "}));
}

TEST(ImportText, SubItemsAreNamedInAnyUsualWay) {
  const std::string schema = flatSchema("K, I1; Q, 2X2;", "K, Q");
  for (const std::string_view csv : {"K,Q_002,Q_001\n1,cd,a\n", "q(1),k,q(2)\na,1,cd\n", "K,Q,Q\n1,a,cd\n",
                                     "Q,K\na cd,1\n", "1,a,cd\n", "1,a cd\n"}) {
    EXPECT_EQ(ImportRun(schema, {{"rows.csv", std::string(csv)}}).entries(), StoredEntries{unhex("0001") + "a cd"})
        << csv;
  }
}

TEST(ImportText, AHeadingThatWouldLoseValuesIsRefused) {
  const ImportRun::Files files{{"rows.csv", "PART-NO,DESC,CAST\n1,a,2\n"}};
  const ImportRun run(cafeSchema(), files);
  EXPECT_TRUE(exits(run.outcome, 3, {"rows.csv line 1", "no item CAST", "did you mean COST"}));
  EXPECT_FALSE(std::filesystem::exists(run.folder / "out"));
  EXPECT_TRUE(exits(ImportRun(cafeSchema(), files, {"--skip-columns", "cast"}).outcome, 0, {"lacks COST"}));
  EXPECT_TRUE(exits(ImportRun(cafeSchema(), {{"rows.csv", "COST,DESC,COST\n"}}).outcome, 3, {"COST more than once"}));
}

TEST(ImportText, AnEntryWhoseTextNamesAnItemIsNoHeading) {
  const ImportRun run(flatSchema("N, I1; COST, X4;", "N, COST"), {{"rows.csv", "1,cost\n"}});
  EXPECT_EQ(run.entries(), StoredEntries{unhex("0001") + "cost"});
}

TEST(ImportText, TheSpreadsheetGuardGoesOnlyWhenAsked) {
  const std::string schema = flatSchema("A, X4; B, X4;", "A, B");
  const ImportRun::Files files{{"rows.csv", "'=1,'em\n"}};
  EXPECT_EQ(ImportRun(schema, files).entries(), StoredEntries{"'=1 'em "});
  EXPECT_EQ(ImportRun(schema, files, {"--strip-guard"}).entries(), StoredEntries{"=1  'em "});
}

TEST(ImportText, RecordsSpanTheChunksOfALongFile) {
  constexpr std::size_t kLines = 12'000;
  const std::string text = std::string(99, 'x') + "\n" + std::string(99, 'y');
  std::string csv;
  for (std::size_t i = 0; i < kLines; ++i) csv += fmt::format("{},\"{}\"\r\n", i, text);
  const ImportRun run(flatSchema("N, I1; T, X200;", "N, T"), {{"rows.csv", latin1AsUtf16(csv + "bad\r\n", false)}});
  EXPECT_TRUE(exits(run.outcome, 1, {"line 24001"}));
  const StoredEntries entries = run.entries();
  ASSERT_EQ(entries.size(), kLines);
  for (std::size_t i = 0; i < kLines; ++i) ASSERT_EQ(entries[i], unhex(fmt::format("{:04X}", i)) + text + " ");
}

}  // namespace
}  // namespace tf::test
