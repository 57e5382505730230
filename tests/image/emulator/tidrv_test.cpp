#include "core/base/text.h"
#include "support/assertions.h"
#include "support/models/model_builder.h"

namespace tf::test {
namespace {

using Variables = std::map<std::string, std::string>;

Outcome runTidrv(const TempFolder& folder, std::string_view script, Variables variables,
                 std::vector<std::string> options = {}) {
  writeFile(folder / "calls", script);
  options.insert(options.begin(), {programPath("tidrv"), "-icalls"});
  return run({.arguments = options, .environment = std::move(variables), .folder = folder.path()});
}

Outcome runOnMusicFiles(const TempFolder& folder, std::string_view script) {
  return runTidrv(folder, script, {{"OT_SOURCE", fixtureRoot("music")}}, {"-turboimage"});
}

// "0 0 17": each call's condition word.
std::string conditionWords(const std::string& output) {
  constexpr std::string_view kLabel = "status[1]=";
  std::vector<std::string> words;
  for (std::size_t at = output.find(kLabel); at != std::string::npos; at = output.find(kLabel, at + 1)) {
    const std::size_t start = output.find_first_not_of('[', at + kLabel.size());
    words.push_back(output.substr(start, output.find_first_of("],\n", start) - start));
  }
  return join(words, " ");
}

// The manual's PURCHASE, as its example's output shows it.
FilePath writeInventory(const FilePath& folder) {
  ModelBuilder builder("INVENT");
  std::vector<std::string> fields;
  for (const std::string_view item :
       split("CC-PNLC-PO X36,POR-KEY X20,VEND-NO I2,QTY-ORD I2,DATE-ORD I2,DATE-PROM I2,QTY-RECD I2,DATE-LAST I2,"
             "REV-LOT X10,REQ-NO X16,COMMENT X30,UNIT-COST I4,USER X8,DATE-UPDT I2,TIME-UPDT I2",
             ',')) {
    builder.item(fields.emplace_back(split(item, ' ')[0]), split(item, ' ')[1]);
  }
  Model model = builder.set("PURCHASE", SetKind::Detail, fields).build();
  model.passwords[UserClass{1}] = Secret("FAVOR");
  model.sets[0].access.write = with(ClassList::Nobody, UserClass{1});
  return writeDatabase(folder, model, {{}});
}

ON_BOTH_ENGINES(Tidrv);

TEST_P(Tidrv, RunsTheManualsExampleSession) {
  const FilePath root = writeInventory(folder.path());
  ASSERT_TRUE(exits(migrate(root, {"--name", "INVENT.DATA.MOULTON"}), 0));
  ASSERT_TRUE(exits(runProgram({"tiload", "-d", root, "-t", folder / "til1.ti"}), 0));
  const Outcome outcome = runTidrv(folder, R"(LOADTI,til1.ti
// Two entries are added under locks, read backwards, and undone.
DBOPEN,INVENT.DATA.MOULTON;,FAVOR;,3
COMMENT ON
DEBUG27 ON
COMMENT OFF
DBCONTROL,0,,7
DBXBEGIN,BASE=0,1
DBLOCK,0,ARG='1,36,PURCHASE;,CC-PNLC-PO,=,&
CC_PNLC_PO_88           ',5
DBPUT,0,PURCHASE;,1,LIST='@;',DATA='CC_PNLC_PO_88,POR_KEY_88,88,88,88,&
88,88,88,REV_LOT,REQ_NO,COMMENT_IMS,88,USER_IMS,20020526,888888'
DBUNLOCK,0,,1
DBLOCK,0,ARG='2,36,PURCHASE;,CC-PNLC-PO,<=,&
CC_PNLC_PO_95           ,36,PURCHASE;,CC-PNLC-PO,>=,&
CC_PNLC_PO_70           ',5
DBPUT,0,PURCHASE;,1,LIST='@;',DATA='CC_PNLC_PO_89,POR_KEY_89,89,89,89,&
89,89,89,REV_LOT,REQ_NO,COMMENT_IMS,89,USER_IMS,20020526,999999'
DBUNLOCK,0,,1
DBCLOSE,0,PURCHASE,2
DBGET,0,PURCHASE;,3,LIST='@;',ARG=''
DBGET,0,PURCHASE;,3,LIST='@;',ARG=''
DBXUNDO,BASE=0,1
DBCLOSE,0,,1
UNLOADTI
)",
                                   {{"OT_TARGET", target.address()}, {"OT_MULTIPLE_LOCKS", "ON"}}, {"-oresults"});
  ASSERT_TRUE(exits(outcome, 0));
  EXPECT_EQ(outcome.out + outcome.err, "");
  const std::string results = readFile(folder / "results");
  // Unlike the manual's emulator, HP refuses DBUNLOCK and DBCLOSE 2 once a dynamic transaction has changed anything.
  EXPECT_EQ(conditionWords(results), "0 0 0 0 0 -230 0 0 -230 -232 0 10 0 0") << results;
  EXPECT_TRUE(
      contains(results, {"=>> Repeat[1] TICommand[LOADTI,til1.ti]\n",
                         "\nDBOPEN,INVENT.DATA.MOULTON;,********,3,status[1]=0,status[2]=1\n",
                         // NOLINTNEXTLINE(bugprone-suspicious-missing-comma): one value.
                         "DBGET: -----\nbase=[INVENT.DATA.MOULTON;]\ndset=PURCHASE;[1]\nmode=[3]\nlist=@;\n"
                         "DATA BUFFER Begin =====\nCC-PNLC-PO      1X36 =>CC_PNLC_PO_88\n",
                         "UNIT-COST       1I4  =>+000000000000000089\n",
                         "=>+0000999999\nDATA BUFFER End =====\nstatus[1]=[0]\nstatus[2]=[80]\nstatus[3-4]=[2]\n",
                         "DBCLOSE,INVENT.DATA.MOULTON;[8224],[-1],1,db_status[1]=0\n"}));
  EXPECT_TRUE(lacks(results, {"FAVOR"}));
  target.useSchema("invent_data_moulton");
  EXPECT_EQ(target.text("SELECT count(*) FROM PURCHASE"), "0");
}

TEST_P(Tidrv, ListsTheSameDetailsFromTheFilesAndReportsAPlantedChangeInDualMode) {
  ASSERT_TRUE(exits(migrate(fixtureRoot("music")), 0));
  constexpr std::string_view kScript = R"(DBOPEN,MUSIC;,DIR;,5
DEFINE int seventh 7
DBFIND,0,SELECTIONS;,1,ITEM='COMPOSERNAME',ARG='Bach'
REPEAT 4
DBGET,0,SELECTIONS;,5,LIST='SELECTIONNAME,TIMING'
DBGET,0,4,4,status,LIST='*;',DATA=,ARG=seventh
DBFIND,0,SELECTIONS;,4,ITEM='ALBUMCODE',ARG='[],2001,2024'
)";
  const Outcome inSql = runTidrv(folder, kScript, {{"OT_TARGET", target.address()}});
  EXPECT_EQ(conditionWords(inSql.out), "0 0 0 0 0 15 0 0") << inSql;
  EXPECT_TRUE(
      contains(inSql.out, {"Repeat[4]", "SELECTIONNAME   1X40 =>La cathédrale engloutie\n", "status[5-6]=[4]"}));

  target.query("UPDATE SELECTIONS SET TIMING = '9:99' WHERE IMAXSOFT13_SEQ_NO = 8");
  writeFile(folder / "CONFIG", fmt::format("MUSIC {{\nOT_TARGET = {}\nOT_DUALMODE = ON\nOT_SOURCE = {}\n}}\n",
                                           target.address(), fixtureRoot("music").string()));
  const Outcome inFiles = runTidrv(folder, kScript, {}, {"-turboimage"});
  EXPECT_EQ(inFiles.out + inFiles.err, inSql.out);
  const Outcome dual = runTidrv(folder, kScript, {});
  EXPECT_EQ(dual.out, replaceAll(inSql.out, "3:05", "9:99"));
  EXPECT_TRUE(
      exits(dual, 0, {"SELECTIONS differs, record 8, path 3: TIMING is '9:99' in SQL and '3:05' in the files"}));
}

TEST_P(Tidrv, WritesEveryTypeInEitherByteOrderAndSearchesByCondition) {
  ASSERT_TRUE(exits(migrate(folder.copyFixture("depot")), 0));
  constexpr std::string_view kScript = R"(DBOPEN,DEPOT;,;,3
DBXBEGIN,0,1
DBPUT,0,PARTS;,1,LIST='@;',DATA='Öl\, it\'s \x09,CAP,65535,00000000012,-7,1,-2,3,4,1.5,-0.25,0.1,1e300,5'
DBFIND,0,ORDER;,88,ITEM='DATE',ARG='PART# LIKE \'BOLT%\' ORDER BY TOTAL'
DBGET,0,ORDER;,5,LIST='BIN,QTY,TOTAL,ADDRESS'
DBGET,0,PARTS;,78,LIST='DESC,ON-HAND,WEIGHT,RATIO',ARG='SIZE = 65535 AND SERIAL = 5'
DBGET,0,PARTS;,78,LIST='@;',ARG='SIZE ='
DBEXPLAIN,0
DBXUNDO,0,1
)";
  const Outcome outcome = runTidrv(folder, kScript, {{"OT_TARGET", target.address()}});
  EXPECT_EQ(conditionWords(outcome.out), "0 0 0 0 0 0 -258 0") << outcome;
  EXPECT_TRUE(contains(
      outcome.out, {"1P12 =>00000000012\n", "1Z6  =>-000040\n", "=>-999999999999999999999999999\n", "2X15 =>,Gate 2\n",
                    // NOLINTNEXTLINE(bugprone-suspicious-missing-comma): one value.
                    "=>Öl, it's \\x09\nON-HAND         4I1  =>+00001,-00002,+00003,+00004\n"
                    "WEIGHT          1R2  =>+1.5\nRATIO           1E2  =>+0.1\n",
                    "character 7"}));
  const Outcome native = runTidrv(folder, kScript, {{"OT_TARGET", target.address()}, {"OT_BYTE_ORDER", "NATIVE"}});
  EXPECT_EQ(conditionWords(native.out), conditionWords(outcome.out));
  EXPECT_TRUE(contains(native.out,
                       {"=>+00001,-00002,+00003,+00004\nWEIGHT          1R2  =>+1.5\nRATIO           1E2  =>+0.1\n"}));
}

TEST(TidrvScripts, MayBeSavedInAnyUsualWay) {
  const TempFolder folder;
  const std::string plain = "DBOPEN,MUSIC;,MGR;,5\nDBGET,0,ALBUMS;,7,LIST='ALBUMTITLE',ARG='4410'\n";
  const std::string expected = runOnMusicFiles(folder, plain).out;
  EXPECT_TRUE(contains(expected, {"=>Études\n"}));
  std::string wide = "\xFF\xFE";
  for (const char c : replaceAll(plain, "\n", " \r\n\r\n")) wide += {c, '\0'};
  EXPECT_EQ(runOnMusicFiles(folder, wide).out, expected);
  EXPECT_EQ(upperCase(runOnMusicFiles(folder, replaceAll(lowerCase(plain), "mgr", "MGR")).out), upperCase(expected));
  EXPECT_EQ(run({.arguments = {programPath("tidrv"), "-turboimage", "-i", "-"},
                 .environment = {{"OT_SOURCE", fixtureRoot("music")}},
                 .input = "\xEF\xBB\xBF" + replaceAll(plain, "\n", "\r\n")})
                .out,
            expected);
}

TEST(TidrvScripts, AreRefusedByLineWithoutShowingAPassword) {
  const TempFolder folder;
  for (const auto& [line, cause] :
       std::map<std::string, std::string>{{"DBOPEN,MUSIC;,5,ANNCR;", "the mode must be a number"},
                                          {"DBOPEN,MUSIC;ANNCR;,5", "the form is DBOPEN,name,password,mode"},
                                          {"DBOPN,MUSIC;,ANNCR;,5", "did you mean DBOPEN?"},
                                          {"DBGET,0,ALBUMS;,2,LIST='@;", "never closed"},
                                          {"DBGET,0,ALBUMS;,4,ARG=nothing", "DEFINE"},
                                          {"DBGET,0,ALBUMS;,&", "ends after"},
                                          {"DEFINE short big 40000", "-32768 to 32767"}}) {
    const Outcome outcome = runOnMusicFiles(folder, "DBOPEN,MUSIC;,ANNCR;,5\n\n" + line + "\n");
    EXPECT_TRUE(exits(outcome, 3, {"calls, line 3:", cause}));
    EXPECT_TRUE(lacks(outcome.err, {"ANNCR"}));
    EXPECT_EQ(outcome.out, "");
  }
  const Outcome late = runTidrv(folder, "DBOPEN,MUSIC;,MGR;,5\nDBGET,0,ALBUMS;,7,ARG='x'\n",
                                {{"OT_SOURCE", fixtureRoot("music")}}, {"-turboimage", "-map", "-o", "results"});
  EXPECT_TRUE(exits(late, 3, {"line 2: ALBUMCODE (1I2) cannot hold 'x'"}));
  EXPECT_TRUE(contains(readFile(folder / "results"), {"status[2]=10\nALBUMS[1] M\n", "=>> Stopped[calls, line 2:"}));
}

}  // namespace
}  // namespace tf::test
