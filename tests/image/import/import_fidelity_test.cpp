// Exports that could lose entries or change characters without a sign.
#include <algorithm>

#include "core/base/json.h"
#include "core/base/text.h"
#include "import_support.h"

namespace tf::test {
namespace {

std::string partsSchema() { return flatSchema("PART, X4; DESCR, X8;", "PART, DESCR"); }

std::string nuls(std::size_t count) { return std::string(count, '\0'); }

bool rowsMayBeCut(const std::string& name, const std::string& contents) {
  const ImportRun run(partsSchema(), {{name, contents}}, {"--json"});
  const Json report = Json::parse(run.outcome.out, "the report");
  return std::ranges::any_of(report["findings"].elements(), [](const Json& finding) {
    return finding["code"].text() == "export-cut" && finding.has("set") && finding["set"].text() == "ROWS";
  });
}

TEST(ImportNuls, AZeroedEntryPutsItsSetInDoubtInEveryTextFormat) {
  const std::vector<std::tuple<std::string, std::string, std::string>> forms{{"rows.csv", "A,bolt", "\r\n"},
                                                                             {"rows.exp", R"("A","bolt")", "\n"},
                                                                             {"rows.txt", "A   bolt", "\n"},
                                                                             {"rows.txt", "A   bolt    ", "\r\n"},
                                                                             {"rows.csv", R"("A","bolt"      )", ""}};
  for (const auto& [name, text, lineEnd] : forms) {
    const std::string line = text + lineEnd;
    const std::string lines = join(std::vector(3, line), "");
    EXPECT_FALSE(rowsMayBeCut(name, lines + lines)) << line;
    for (const std::vector<std::string>& parts :
         std::vector<std::vector<std::string>>{{lines, nuls(text.size()), lineEnd, lines},
                                               {lines, nuls(line.size() + text.size()), lineEnd, lines},
                                               {nuls(text.size()), lineEnd, lines, lines},
                                               {lines, lines, nuls(line.size())}}) {
      EXPECT_TRUE(rowsMayBeCut(name, join(parts, ""))) << printable(join(parts, ""));
    }
  }
}

TEST(ImportNuls, ARunThatJoinsTwoLinesIntoOneEntryPutsItsSetInDoubt) {
  EXPECT_TRUE(rowsMayBeCut("rows.csv", "A,nut\nB,n" + nuls(6) + "t\nD,nut\n"));
}

TEST(ImportNuls, PaddingToABlockPassesOnlyIfItIsShorterThanALine) {
  const auto lines = [](std::size_t count) { return join(std::vector<std::string>(count, "A,washer\n"), ""); };
  EXPECT_FALSE(rowsMayBeCut("rows.csv", lines(28) + nuls(4)));
  EXPECT_TRUE(rowsMayBeCut("rows.csv", lines(27) + nuls(4)));
  EXPECT_TRUE(rowsMayBeCut("rows.csv", lines(27) + nuls(13)));
  EXPECT_FALSE(rowsMayBeCut("rows.csv", lines(27) + "\x1A" + nuls(12)));
}

TEST(ImportFullWidthLines, EachEncodingGivesTheSameEntries) {
  for (const auto& [file, encoding] :
       std::map<std::string, std::string>{{"\xC5   M\xCFller  \r\nB   caf\xC5    \r\n", "fixed, Roman-8"},
                                          {"\xE9   M\xFCller  \r\nB   caf\xE9    \r\n", "fixed, WINDOWS-1252"},
                                          {"é  Müller \nB   café   \n", "fixed, UTF-8"}}) {
    const ImportRun run(partsSchema(), {{"rows.txt", file}}, {"--strict"});
    EXPECT_TRUE(exits(run.outcome, encoding.ends_with("UTF-8") ? 0 : 1));
    EXPECT_TRUE(contains(run.outcome.out, {encoding}));
    EXPECT_EQ(run.entries(), (StoredEntries{"\xC5   M\xCFller  ", "B   caf\xC5    "})) << encoding;
  }
}

TEST(ImportFullWidthLines, AStatedEncodingAppliesUnlessTheFileIsRaw) {
  const std::string file = "A   M\xFCller  \nB   nut     \n";
  const ImportRun run(partsSchema(), {{"rows.dat", file}}, {"--encoding", "latin1", "--strict"});
  EXPECT_TRUE(exits(run.outcome, 0));
  EXPECT_EQ(run.entries().at(0), "A   M\xCFller  ");
  EXPECT_EQ(ImportRun(partsSchema(), {{"rows.raw", file}}).entries().at(0), "A   M\xFCller  ");
  EXPECT_EQ(ImportRun(partsSchema(), {{"rows.dat", file}}, {"--data-format", "raw"}).entries().at(0),
            "A   M\xFCller  ");
}

TEST(ImportFullWidthLines, BlankEntriesAndControlBytesAreKept) {
  const StoredEntries entries{"A   a\tb     ", std::string(12, ' '), "B   a\nb     ", "C   nut" + nuls(5)};
  const ImportRun run(partsSchema(), {{"rows.txt", join(entries, "\n") + "\n"}}, {"--strict"});
  EXPECT_TRUE(exits(run.outcome, 0));
  EXPECT_EQ(run.entries(), entries);
}

TEST(ImportFullWidthLines, AHeadingIsNoEntryEvenIfItsNamesTouch) {
  for (const char* file : {"PARTDESCR   \nA   bolt    \nB   nut     \n", "PARTDESCR\nA   bolt\nB   nut\n",
                           "PARTDESCR   \n--- --------\nA   bolt    \nB   nut     \n"}) {
    EXPECT_EQ(ImportRun(partsSchema(), {{"rows.txt", file}}).entries(), (StoredEntries{"A   bolt    ", "B   nut     "}))
        << file;
  }
}

TEST(ImportStoredCharset, OneThatTheRulesWouldMisreadIsRefused) {
  const ImportRun run(partsSchema(), {{"rows.csv", "A,Müller\n"}});
  writeFile(run.folder / "latin.toml", "version = 1\ncharset = \"ISO-8859-1\"\n");
  const auto inLatin1 = [&](std::vector<std::string> command) {
    command.insert(command.end(), {"--schema", "schema", "--stored-charset", "latin1"});
    return runProgram(command, run.folder.path());
  };
  EXPECT_TRUE(exits(inLatin1({"otmigrate", "data", "latin.db"}), 2, {"charset = \"ISO-8859-1\""}));
  EXPECT_TRUE(exits(inLatin1({"otexport", "data", "--set", "ROWS", "--format", "csv"}), 2, {"read as ROMAN8"}));
  EXPECT_EQ(inLatin1({"otexport", "data", "--set", "ROWS", "--format", "raw"}).out, "A   M\xFCller  ");
  ASSERT_TRUE(exits(runProgram({"otmigrate", "out/TEST", "roman.db"}, run.folder.path()), 0));
  EXPECT_TRUE(exits(inLatin1({"otsync", "data", "roman.db"}), 2, {"read as ROMAN8"}));

  ASSERT_TRUE(exits(inLatin1({"otmigrate", "data", "latin.db", "--rules", "latin.toml"}), 0));
  EXPECT_TRUE(exits(inLatin1({"otsync", "data", "latin.db"}), 0));
  EXPECT_TRUE(contains(runProgram({"otexport", "latin.db", "--set", "ROWS", "--format", "csv"}, run.folder.path()).out,
                       {"A,Müller"}));
}

}  // namespace
}  // namespace tf::test
