// Exports as transfers, editors and other programs leave them.
#include <algorithm>

#include "core/base/json.h"
#include "core/base/text.h"
#include "import_support.h"

namespace tf::test {
namespace {

constexpr std::string_view kFarmSchema = R"(BEGIN DATA BASE TEST;
PASSWORDS:
ITEMS: SHED, X6; NOTE, X30; TAG, X6; LABEL, X30; HEAD, I1; PEN, 2X4;
SETS:
NAME: SHEDS, DETAIL; ENTRY: SHED, NOTE; CAPACITY: 30;
NAME: MEMOS, DETAIL; ENTRY: TAG, LABEL; CAPACITY: 30;
NAME: HERDS, DETAIL; ENTRY: HEAD, PEN, TAG; CAPACITY: 30;
END.
)";

std::string shed(std::string_view name, std::string_view note) {
  return std::string(name) + std::string(6 - name.size(), ' ') + std::string(note) + std::string(30 - note.size(), ' ');
}

StoredEntries twoSheds() { return {shed("S1", "north"), shed("S2", "south")}; }

// With --strict, so that exit 0 means that nothing was in doubt.
ImportRun shedsFrom(const std::string& name, const std::string& contents, std::vector<std::string> options = {}) {
  options.emplace_back("--strict");
  return {kFarmSchema, {{name, contents}, {"memos.csv", "T1,memo\n"}, {"herds.csv", "1,a,b,c\n"}}, options};
}

std::string inRecords(std::size_t length, const std::vector<std::string>& lines, char padding = ' ') {
  std::string file;
  for (const std::string& line : lines) file += line + std::string(length - line.size(), padding);
  return file;
}

std::string asciiAsUtf16(std::string_view text) {
  std::string wide = "\xFF\xFE";
  for (const char c : text) wide += std::string{c, '\0'};
  return wide;
}

constexpr std::string_view kSingleFile = R"(# DATABASE = /db/test
# 1998 stock, exported at night
# SET 01 = SHEDS
"S1","north"
"S2","south"

# SET 02 = MEMOS
"T1","memo"
# SET 03 = HERDS
7,"a","b","T1"
)";

TEST(EloquenceControlLines, ASingleFileFeedsEachSetUnderAnyNameAndInAnyForm) {
  const std::string file(kSingleFile);
  std::vector<std::string> lines;
  for (const std::string_view line : split(trimmed(file), '\n')) lines.emplace_back(line);
  for (const auto& [name, contents] : ImportRun::Files{{"TEST.exp", file},
                                                       {"TEST.01.exp", file},
                                                       {"backup", replaceAll(file, "\n", "\r\n")},
                                                       {"all.csv", replaceAll(file, "\n", "\r")},
                                                       {"wide.txt", asciiAsUtf16(file)},
                                                       {"marked.txt", "\xEF\xBB\xBF" + file + "\x1A"},
                                                       {"records", inRecords(80, lines)}}) {
    const ImportRun run(kFarmSchema, {{name, contents}}, {"--strict"});
    ASSERT_TRUE(exits(run.outcome, 0)) << name;
    EXPECT_EQ(run.entries("SHEDS"), twoSheds()) << name;
    EXPECT_EQ(run.entries("MEMOS"), StoredEntries{shed("T1", "memo")}) << name;
    EXPECT_EQ(run.entries("HERDS"), StoredEntries{unhex("0007") + "a   b   T1    "}) << name;
  }
}

TEST(EloquenceControlLines, TheSingleFileMayBeNamedItself) {
  const ImportRun run(kFarmSchema, {{"all.exp", std::string(kSingleFile)}});
  ASSERT_TRUE(
      exits(runProgram({"tibuild", "schema", "data/all.exp", "-o", "again", "--strict"}, run.folder.path()), 0));
  EXPECT_EQ(storedEntries(run.folder / "again/TEST", "SHEDS"), twoSheds());
}

TEST(EloquenceControlLines, EachSetOfASingleFileKeepsItsOwnRejectsWithTheFilesLineNumbers) {
  const ImportRun run(kFarmSchema, {{"all.exp", "# SET 1 = SHEDS\n\"too long\"\n# SET 3 = HERDS\n1\nx\n"}});
  EXPECT_TRUE(exits(run.outcome, 1));
  EXPECT_TRUE(contains(run.rejects("all.exp.01"), {"# line 2: SHED"}));
  EXPECT_TRUE(contains(run.rejects("all.exp.03"), {"# line 5: HEAD"}));
}

TEST(EloquenceControlLines, ASetLineGoesBeforeTheFilesNameAndItsNameBeforeItsNumber) {
  for (const auto& [line, warning] : std::map<std::string, std::string>{
           {"# SET 02 = MEMOS", "named for SHEDS"}, {"#set 1=memos", "numbers it 1, where the schema has 2"}}) {
    const ImportRun run(kFarmSchema, {{"TEST.01.exp", line + "\n\"T1\",\"memo\"\n"}});
    EXPECT_TRUE(exits(run.outcome, 0, {warning}));
    EXPECT_EQ(run.entries("SHEDS"), StoredEntries{});
    EXPECT_EQ(run.entries("MEMOS"), StoredEntries{shed("T1", "memo")});
  }
  const ImportRun joined(kFarmSchema, {{"TEST.01.exp", "\"S1\",\"north\"\n# SET 02 = MEMOS\n\"T1\",\"memo\"\n"}});
  EXPECT_EQ(joined.entries("SHEDS"), StoredEntries{shed("S1", "north")});
  EXPECT_EQ(joined.entries("MEMOS"), StoredEntries{shed("T1", "memo")});
}

TEST(EloquenceControlLines, ItemLinesMatchFieldsByName) {
  const ImportRun run(kFarmSchema, {{"TEST.01.exp", "# 1 NOTE X30\n# 2 SHED X6\n\"north\",\"S1\"\n\"south\",\"S2\"\n"},
                                    {"TEST.03.exp", "# SET 03 = HERDS\n# 1 PEN 2 X4\n# 3 HEAD I2\n\"a\",\"b\",7\n"}});
  EXPECT_TRUE(exits(run.outcome, 0, {"lacks TAG"}));
  EXPECT_EQ(run.entries("SHEDS"), twoSheds());
  EXPECT_EQ(run.entries("HERDS"), StoredEntries{unhex("0007") + "a   b         "});
}

TEST(EloquenceControlLines, AnItemThatTheSetLacksGoesOnlyWhenAsked) {
  const std::string file = "# 1 SHED X6\n# 2 ROOF 2 X4\n# 4 NOTE X30\n\"S1\",\"tin\",\"red\",\"north\"\n";
  EXPECT_TRUE(exits(shedsFrom("sheds.exp", file).outcome, 3, {"sheds.exp line 1", "no item ROOF", "--skip-columns"}));
  EXPECT_EQ(shedsFrom("sheds.exp", file, {"--skip-columns", "roof"}).entries("SHEDS"),
            StoredEntries{shed("S1", "north")});
}

TEST(EloquenceControlLines, OneThatCannotBeObeyedIsRefusedWithItsCause) {
  for (const auto& [file, cause] : std::map<std::string, std::string>{
           {"# DATABASE = RANCH\n\"S1\"\n", "line 1: its DATABASE line says RANCH, but the schema is of TEST"},
           {"\"S1\"\n# SET 01 = SHADS\n", "line 2: its SET line says SHADS, but the schema has no such set"},
           {"# SET 04\n", "says 4, but TEST has 3 sets"},
           {"# SET 01 = SHEDS MEMOS\n", "is none of"},
           {"# SET 01 = SHEDS\n\"S1\"\n# SET 01 = SHEDS\n\"S1\"\n", "line 3: the SET line for SHEDS was on line 1"},
           {"\"S1\"\n# 1 NOTE X30\n\"north\"\n", "line 2: an item line follows entries"},
           {"# 1 SHED X6\n# 1 NOTE X30\n", "line 2: NOTE is given a field that line 1 gives to SHED"},
           {"# SET 03 = HERDS\n# 1 PEN 3 X4\n", "no item PEN(3)"}}) {
    EXPECT_TRUE(exits(ImportRun(kFarmSchema, {{"TEST.01.exp", file}}).outcome, 3, {"TEST.01.exp", cause}));
  }
  EXPECT_TRUE(exits(shedsFrom("all.exp", std::string(kSingleFile)).outcome, 3, {"all.exp and", "both named for"}));
}

TEST(ImportHeading, AnotherSetsIsRefused) {
  for (const char* file :
       {"TAG,LABEL\nT1,memo\n", "Memos, 1998, all\n\nlabel;tag\nmemo;T1\n", "HEAD,PEN_001,PEN_002,TAG\n"}) {
    EXPECT_TRUE(exits(shedsFrom("sheds.csv", file).outcome, 3, {"named for SHEDS, but its heading names the items of"}))
        << file;
  }
  EXPECT_EQ(shedsFrom("sheds.csv", "TAG,LABEL\n", {"--heading", "no"}).entries("SHEDS"),
            StoredEntries{shed("TAG", "LABEL")});
}

TEST(ImportHeading, JoinedFilesMayRepeatItButNotReorderIt) {
  EXPECT_EQ(shedsFrom("sheds.csv", "NOTE,SHED\nnorth,S1\n\xEF\xBB\xBF\"note\",\"shed\"\nsouth,S2\n").entries("SHEDS"),
            twoSheds());
  EXPECT_TRUE(
      exits(shedsFrom("sheds.csv", "SHED,NOTE\nS1,north\nNOTE,SHED\nsouth,S2\n").outcome, 3, {"line 3 is a heading"}));
}

TEST(ImportHeading, SayingThatCsvHasOneCostsAnEloquenceFileNoEntry) {
  const ImportRun run(kFarmSchema,
                      {{"sheds.exp", "\"S1\",\"north\"\n\"S2\",\"south\"\n"}, {"memos.csv", "a,b\nT1,memo\n"}},
                      {"--heading", "yes"});
  EXPECT_EQ(run.entries("SHEDS"), twoSheds());
  EXPECT_EQ(run.entries("MEMOS"), StoredEntries{shed("T1", "memo")});
}

TEST(ImportLineEnds, AStrayOneInTheFirstRecordIsText) {
  for (const auto& [file, note] : std::map<std::string, std::string>{{"S1,a\rb\nS2,south\n", "a\rb"},
                                                                     {"S1\ta\rb\rc\rd\nS2\tsouth\n", "a\rb\rc\rd"},
                                                                     {"S1,a\rb\r\nS2,south\r\n", "a\rb"},
                                                                     {"S1,a\nb\r\nS2,south\r\n", "a\nb"},
                                                                     {"S1,a\nb\rS2,south\r", "a\nb"}}) {
    const ImportRun run = shedsFrom("sheds.csv", file);
    EXPECT_TRUE(exits(run.outcome, 1, {"item NOTE", "not the file's line end"})) << file;
    EXPECT_EQ(run.entries("SHEDS"), (StoredEntries{shed("S1", note), shed("S2", "south")})) << file;
  }
}

TEST(ImportArrival, DelimitedTextInAnyUsualWrappingGivesTheSameEntries) {
  const std::string rows = "S1,north\nS2,south\n";
  const std::vector<std::string> quoted{R"("S1","north")", R"("S2","south")"};
  for (const std::string& file : std::vector<std::string>{
           rows, rows + "\x1A", rows + "\x1A\r\n", inRecords(128, {rows}, '\x1A'),
           inRecords(128, {inRecords(123, {rows}, '\n')}, '\0'), "S1,north\nS2,south\r\n", "S1,north\n\rS2,south\n\r",
           "S1,north\rS2,south\r\n", "SHED, NOTE\nS1, north\nS2, south\n", "\"S1\", \"north\"\n\"S2\", \"south\"",
           inRecords(80, quoted), inRecords(72, quoted, '\0'), inRecords(36, quoted), inRecords(80, quoted) + "\x1A",
           inRecords(128, {inRecords(60, quoted)}, '\0'), inRecords(20, {"NOTE,SHED", "north,S1", "south,S2"}),
           inRecords(80, {"S1,north", "S2,south"}), asciiAsUtf16(rows + "\x1A")}) {
    for (const char* name : {"sheds.csv", "sheds.dat"}) {
      const ImportRun run = shedsFrom(name, file);
      ASSERT_TRUE(exits(run.outcome, 0)) << name << file;
      EXPECT_EQ(run.entries("SHEDS"), twoSheds()) << name << file;
    }
  }
}

TEST(ImportArrival, RecordsWithNoLineEndsSpanTheChunksOfALongFile) {
  constexpr std::size_t kRecords = 9000;
  std::vector<std::string> lines;
  StoredEntries expected;
  for (std::size_t i = 0; i < kRecords; ++i) {
    lines.push_back(fmt::format("{},note", i));
    expected.push_back(shed(std::to_string(i), "note"));
  }
  EXPECT_EQ(shedsFrom("sheds.csv", inRecords(250, lines)).entries("SHEDS"), expected);
}

TEST(ImportArrival, ABlankAfterEachCommaIsDroppedUnlessItIsText) {
  const ImportRun bare = shedsFrom("sheds.csv", "S1, north\nS2, south\n");
  EXPECT_TRUE(exits(bare.outcome, 1, {"blank after every delimiter", "--delimiter ',' keeps it"}));
  EXPECT_EQ(bare.entries("SHEDS"), twoSheds());
  EXPECT_EQ(shedsFrom("sheds.csv", "S1, north\n", {"--delimiter", ","}).entries("SHEDS"),
            StoredEntries{shed("S1", " north")});
  EXPECT_EQ(shedsFrom("sheds.csv", "S1,  a\nS2,b\n", {"--delimiter", ", "}).entries("SHEDS"),
            (StoredEntries{shed("S1", " a"), shed("S2", "b")}));
  EXPECT_EQ(shedsFrom("sheds.csv", "S1,   12\nS2, 3456\n").entries("SHEDS"),
            (StoredEntries{shed("S1", "   12"), shed("S2", " 3456")}));
  EXPECT_EQ(shedsFrom("sheds.csv", "S1, a\nS2,b\n").entries("SHEDS"),
            (StoredEntries{shed("S1", " a"), shed("S2", "b")}));
}

TEST(ImportArrival, ADecomposedAccentIsItsLetter) {
  const StoredEntries expected{shed("caf\xC5", "\xDA")};
  EXPECT_EQ(shedsFrom("sheds.csv", "cafe\xCC\x81,O\xCC\x88\n").entries("SHEDS"), expected);
  EXPECT_EQ(shedsFrom("sheds.txt", "cafe\xCC\x81  O\xCC\x88\n").entries("SHEDS"), expected);
}

TEST(ImportArrival, TheContentsGoBeforeTheName) {
  const std::string columns = "S1    north\nS2    south\n";
  // 36 bytes, as one entry has.
  EXPECT_EQ(shedsFrom("sheds.raw", "S1,north field by the road\nS2,south\n").entries("SHEDS"),
            (StoredEntries{shed("S1", "north field by the road"), shed("S2", "south")}));
  EXPECT_EQ(shedsFrom("sheds.csv", columns).entries("SHEDS"), twoSheds());
  EXPECT_EQ(shedsFrom("sheds.txt", "\"S1\",\"caf\\305\"\n").entries("SHEDS"), StoredEntries{shed("S1", "caf\xC5")});
}

TEST(ImportFixedColumns, LinesWithoutTrailingBlanksAreEntriesWhateverTheirSize) {
  // 36 bytes, as one entry has.
  const std::string lines = "S1    north field\nS2    south field\n";
  for (const std::string& file :
       {lines, replaceAll(lines, "\n", "\r\n"), replaceAll(lines, "\n", "\r"), inRecords(72, {lines}, '\x1A'),
        asciiAsUtf16(lines), "SHED  NOTE\n----- ----\n" + lines}) {
    for (const char* name : {"sheds.dat", "sheds.raw"}) {
      const ImportRun run = shedsFrom(name, file);
      ASSERT_TRUE(exits(run.outcome, 0)) << name << file;
      EXPECT_EQ(run.entries("SHEDS"), (StoredEntries{shed("S1", "north field"), shed("S2", "south field")})) << file;
    }
  }
}

TEST(ImportFixedColumns, BinaryEntriesThatHoldLineEndsOrCommasStayBinary) {
  for (const StoredEntries& entries : std::vector<StoredEntries>{
           {shed("S1", "one\ntwo")},
           {shed("S1", "one\ntwo"), shed("S2", "one\r\ntwo\n"), shed("S3", "\n")},
           {shed("S1", "one\ntwo\n" + std::string(22, 'x'))},
           {shed("S1", "a,b\nc,d"), shed("S2", "a,b\nc,d")},
           {shed("S1", "Li, Jo"), shed("S2", "Wu, Al")},
           {shed("S1", "north"), shed("S2", "south"), shed("S3", std::string(29, 'x') + "\n")}}) {
    for (const char* name : {"sheds.dat", "sheds.raw"}) {
      const ImportRun run = shedsFrom(name, join(entries, ""));
      ASSERT_TRUE(exits(run.outcome, 0)) << name << entries[0];
      EXPECT_EQ(run.entries("SHEDS"), entries) << name;
    }
  }
}

TEST(ImportFixedColumns, WhatCouldBeEitherIsRefusedUntilAnOptionSettlesIt) {
  const std::string note(29, 'x');
  const std::string file = shed("S1", note + "\n") + shed("S2", note + "\n");
  EXPECT_TRUE(exits(shedsFrom("sheds.dat", file).outcome, 3, {"--data-format fixed", "--record-bytes SHEDS=36"}));
  EXPECT_EQ(shedsFrom("sheds.dat", file, {"--data-format", "fixed"}).entries("SHEDS").at(1), shed("S2", note));
  EXPECT_EQ(shedsFrom("sheds.dat", file, {"--record-bytes", "sheds=36"}).entries("SHEDS").at(1),
            shed("S2", note + "\n"));
}

TEST(ImportFixedColumns, OtherTextIsNeverCutIntoEntriesBecauseItsSizeDivides) {
  const std::string wide = "S1    " + std::string(65, 'x') + "\n";
  EXPECT_TRUE(exits(shedsFrom("sheds.dat", wide + wide).outcome, 3, {"is lines of text"}));
  EXPECT_TRUE(
      exits(shedsFrom("sheds.dat", "S1,north,extra,17\nS2,south,extra,18\n").outcome, 3, {"\",\" in most lines"}));
  EXPECT_TRUE(exits(shedsFrom("sheds.dat", "SHED   NOTE\nS1     north\n").outcome, 3, {"NOTE at character 8"}));
  EXPECT_TRUE(exits(ImportRun(kFarmSchema, {{"herds.dat", "1 a b c\n2 a b c\n3 a b c\n4 a b c\n"}}).outcome, 3,
                    {"not all text"}));
  std::string cut;
  for (const char* number : {"0001", "0002", "000A", "0004"}) cut += unhex(number) + "a   b\n";
  EXPECT_TRUE(exits(ImportRun(kFarmSchema, {{"herds.raw", cut}}).outcome, 3, {"ASCII mode"}));
}

TEST(ImportBinary, PaddingBehindTheLastEntryMakesNoEntries) {
  const std::string entries = join(twoSheds(), "");
  for (const std::string& file :
       {entries + "\x1A", inRecords(128, {entries}, '\x1A'), inRecords(144, {entries}, '\x1A')}) {
    const ImportRun run = shedsFrom("sheds.raw", file);
    ASSERT_TRUE(exits(run.outcome, 0)) << file.size();
    EXPECT_EQ(run.entries("SHEDS"), twoSheds()) << file.size();
  }
  // 1152 is a multiple of both 128 and 36.
  for (const std::size_t size : {256U, 1152U}) {
    const ImportRun run = shedsFrom("sheds.raw", inRecords(size, {entries}, '\0'));
    EXPECT_TRUE(exits(run.outcome, 1, {"NULs"})) << size;
    EXPECT_EQ(run.entries("SHEDS"), twoSheds()) << size;
  }
}

// A sync reads these findings' codes and sets, and deletes nothing from such a set.
void expectShedsInDoubt(const ImportRun::Files& files, std::string_view code) {
  const ImportRun run(kFarmSchema, files, {"--json"});
  const Json report = Json::parse(run.outcome.out, "the report");
  const auto isExpected = [&](const Json& finding) {
    return finding["code"].text() == code && finding["severity"].text() != "note" && finding.has("set") &&
           finding["set"].text() == "SHEDS";
  };
  EXPECT_TRUE(std::ranges::any_of(report["findings"].elements(), isExpected))
      << files.begin()->second << run.outcome.out;
}

TEST(ImportCompleteness, AnExportWithNoEntriesPutsItsSetInDoubt) {
  for (const std::string& file : std::vector<std::string>{"", "\xEF\xBB\xBF", "\xFF\xFE", "\r\n\r\n", "\x1A"}) {
    for (const char* name : {"sheds.csv", "sheds.exp", "sheds.dat"}) expectShedsInDoubt({{name, file}}, "export-empty");
  }
  expectShedsInDoubt({{"all.exp", "# SET 01 = SHEDS\n# SET 02 = MEMOS\n\"T1\"\n"}}, "export-empty");
  expectShedsInDoubt({{"all.exp", "# SET 02 = MEMOS\n\"T1\"\n"}}, "export-missing");
}

TEST(ImportCompleteness, AHeadingAloneIsAnEmptySetAndOnlyANote) {
  EXPECT_TRUE(exits(shedsFrom("sheds.csv", "SHED,NOTE\n").outcome, 0, {"note: SHEDS: sheds.csv has no entries"}));
}

TEST(ImportCompleteness, AnExportThatIsCutShortPutsItsSetInDoubt) {
  expectShedsInDoubt({{"sheds.csv", "S1,north\nS2,sou"}}, "export-cut");
  expectShedsInDoubt({{"sheds.csv", "S1,north\n" + std::string(8192, '\0')}}, "export-cut");
  expectShedsInDoubt({{"sheds.csv", inRecords(80, {"S1,north", "S2,south"}) + "S3,we"}}, "export-cut");
  expectShedsInDoubt({{"sheds.dat", "S1    north\nS2    sou"}}, "export-cut");
  expectShedsInDoubt({{"sheds.raw", shed("S1", "north") + std::string(36, '\0')}}, "export-cut");
  expectShedsInDoubt({{"sheds.exp", "\"S1\",\"north\"\n\"S2\""}}, "export-line-rejected");
  expectShedsInDoubt({{"sheds.csv", "S1,north\n"}, {"sheds (2).csv", "S2,south\n"}}, "export-unused");
}

TEST(ImportCompleteness, ASingleFileThatIsEmptyOrHasLostItsSetLinesIsRefusedByName) {
  EXPECT_TRUE(exits(ImportRun(kFarmSchema, {{"TEST.exp", ""}}).outcome, 3, {"TEST.exp is empty"}));
  EXPECT_TRUE(exits(ImportRun(kFarmSchema, {{"TEST.exp", "\"S1\"\n"}}).outcome, 3,
                    {"TEST.exp does not begin with a SET line"}));
}

TEST(ImportCompleteness, ALineThatMayOrMayNotBeAnEntryDrawsAWarning) {
  EXPECT_TRUE(exits(shedsFrom("sheds.csv", "S1,7\nTotal,7\n").outcome, 1, {"line 2 begins with \"Total\""}));
  EXPECT_TRUE(exits(shedsFrom("sheds.csv", "Total,7\nS1,7\n").outcome, 0));
  EXPECT_TRUE(exits(shedsFrom("sheds.dat", "S1    north\r\n\r\nS2    south\r\n\r\n").outcome, 1, {"1 empty line"}));
}

TEST(ImportHeading, AnEntryOfBlanksInQuotesIsNone) {
  EXPECT_EQ(shedsFrom("sheds.csv", "\"S1\",\"north\"\n\"  \",\" \"\n").entries("SHEDS"),
            (StoredEntries{shed("S1", "north"), shed("", "")}));
}

TEST(ImportArrival, AFileOfOneLineIsNeverCutIntoRecords) {
  EXPECT_EQ(shedsFrom("sheds.csv", "\"|\",\"x-ray; Co. 3.5\"\n").entries("SHEDS"),
            StoredEntries{shed("|", "x-ray; Co. 3.5")});
  EXPECT_EQ(shedsFrom("sheds.csv", "\"a\",\"b\",\"c\",\"d\"\n").entries("SHEDS"), StoredEntries{});
}

TEST(ImportArrival, LinesOfOneUnquotedItemKeepTheirCommas) {
  const std::string schema = flatSchema("T, X8;", "T");
  EXPECT_EQ(ImportRun(schema, {{"rows.dat", "Li,\nWu\nLi, Jo\nNg\n"}}).entries(),
            (StoredEntries{"Li,     ", "Wu      ", "Li, Jo  ", "Ng      "}));
  EXPECT_EQ(ImportRun(schema, {{"rows.dat", "Wu\n\"Li, Jo\"\n"}}).entries(), (StoredEntries{"Wu      ", "Li, Jo  "}));
}

TEST(ImportArrival, ANameMayHaveAVersionOrAGroupAndAccount) {
  const std::string rows = "S1,north\nS2,south\n";
  for (const char* name : {"SHEDS.CSV;2", "SHEDS.;1", "SHEDS.PUB.SYS", "sheds.pub.sys.txt"})
    EXPECT_EQ(shedsFrom(name, rows).entries("SHEDS"), twoSheds()) << name;
  EXPECT_EQ(shedsFrom("sheds.csv.bak", rows).entries("SHEDS"), StoredEntries{});
}

TEST(ImportArrival, ADataSetIsNoExportWhateverItsName) {
  const FilePath root = fixtureRoot("music");
  const ImportRun run(readFile(root.string() + ".schema"), {{"MUSIC04.dat", readFile(root.string() + "04")},
                                                            {"composers.csv", "Bach,1685,1750,Eisenach,\n"}});
  EXPECT_TRUE(exits(run.outcome, 0, {"MUSIC04.dat is not used; it is a data set"}));
}

TEST(ImportOptions, OneThatHasNoEffectDrawsAWarning) {
  const std::string rows = "S1,north\n";
  EXPECT_TRUE(exits(shedsFrom("sheds.csv", rows, {"--skip-columns", "note"}).outcome, 1, {"no effect on note"}));
  EXPECT_TRUE(exits(shedsFrom("sheds.csv", rows, {"--record-bytes", "sheds=80"}).outcome, 1, {"no effect on SHEDS"}));
  EXPECT_TRUE(exits(ImportRun(kFarmSchema, {{"sheds.raw", shed("S1", "")}}, {"--encoding", "latin1"}).outcome, 0,
                    {"--encoding has no effect"}));
}

}  // namespace
}  // namespace tf::test
