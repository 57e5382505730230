#include <set>

#include "core/base/text.h"
#include "rootfile/source/ti_file.h"
#include "support/assertions.h"
#include "support/models/model_builder.h"

namespace tf::test {
namespace {

class RecordLayouts : public testing::Test {
 protected:
  void write(const std::string& option, const FilePath& source) const {
    ASSERT_TRUE(exits(
        runProgram({"tiload", option, source, "--copybook", "base.cpy", "--c-header", "base.h"}, folder.path()), 0));
  }

  void write(const Model& model) const {
    writeTiFile(folder / "base.ti", {DatabaseName::parse(model.name), model});
    write("-t", folder / "base.ti");
  }

  // These return what the statements print.
  [[nodiscard]] std::string cobol(const std::string& statements, const std::string& format = "-fixed") const {
    std::string text;
    for (const std::string all =
             "IDENTIFICATION DIVISION.\nPROGRAM-ID. T.\nDATA DIVISION.\nWORKING-STORAGE SECTION.\n"
             "COPY \"base.cpy\".\nPROCEDURE DIVISION.\n" +
             statements + "STOP RUN.";
         const std::string_view line : split(all, '\n'))
      text += fmt::format("       {}\n", line);
    writeFile(folder / "t.cob", text);
    mustRun({.arguments = {"cobc", "-x", format, "-fnotrunc", "-fsign=EBCDIC", "t.cob"}, .folder = folder.path()});
    return mustRun({.arguments = {folder / "t"}, .folder = folder.path()});
  }

  [[nodiscard]] std::string c(const std::string& statements, const std::string& standard = "-std=c89") const {
    writeFile(folder / "t.c", "#include <errno.h>\n#include <stdio.h>\n#include \"base.h\"\nint main(void) {\n" +
                                  statements + "\nreturn 0;\n}\n");
    mustRun({.arguments = {"gcc", "-x", standard.find("++") == std::string::npos ? "c" : "c++", standard, "-Wall",
                           "-pedantic", "-Werror", "t.c", "-o", "t"},
             .folder = folder.path()});
    return mustRun({.arguments = {folder / "t"}});
  }

  TempFolder folder;
};

TEST_F(RecordLayouts, DepotsHaveEachEntrysLengthInBothLanguages) {
  write("-d", fixtureRoot("depot"));
  std::string displays;
  std::string prints;
  // Summed from the schema.
  const std::string lengths = "84\n4\n6\n88\n40\n12\n8\n";
  for (const ExpectedSet& set : expectedSets("depot")) {
    displays += fmt::format("DISPLAY LENGTH OF {}-ENTRY\n", set.set);
    prints += fmt::format(R"(printf("%d\n", (int)sizeof(struct depot_{}));)", lowerCase(set.set));
  }
  EXPECT_EQ(cobol(displays), lengths);
  EXPECT_EQ(cobol(displays, "-free"), lengths);
  EXPECT_EQ(c(prints), lengths);
}

TEST_F(RecordLayouts, CobolReadsTheValuesOfAStoredEntry) {
  write("-d", fixtureRoot("depot"));
  const std::string entry = expectedSets("depot").at(3).entries.substr(0, 88);
  std::string statements;
  for (std::size_t at = 0; at < entry.size(); at += 8)
    statements += fmt::format("MOVE X\"{}\" TO ORDER-ENTRY({}:8)\n", toHex(asBytes(entry.substr(at, 8))), at + 1);
  statements +=
      "IF ORDER-QTY = 12 AND ORDER-BALANCE > 999999999999999999\nDISPLAY ORDER-PART ORDER-TOTAL ORDER-ADDRESS(2) "
      "END-IF\n";
  EXPECT_EQ(cobol(statements), "BOLT-5  +999999999999999999999999999North yard     \n");
}

TEST_F(RecordLayouts, AwkwardNamesAndWidthsCompileToTheExactLength) {
  ModelBuilder builder;
  std::vector<std::string> fields;
  for (const auto& [name, type] :
       std::initializer_list<std::pair<const char*, const char*>>{{"ENTRY", "X2"},
                                                                  {"INT", "I1"},
                                                                  {"INT-IMS", "I2"},
                                                                  {"ERRNO", "E4"},
                                                                  {"CLASS", "4P3"},
                                                                  {"A*/B", "2I3"},
                                                                  {"A/*B", "P64"},
                                                                  {"A?\?/", "Z60"},
                                                                  {"A#", "2X3"},
                                                                  {"LONG-ITEM-NAME-1", "R2"},
                                                                  {"LONG-ITEM-NAME-2", "255P28"},
                                                                  {"LINUX", "K4"}}) {
    builder.item(name, type);
    fields.emplace_back(name);
  }
  write(builder.set("S", SetKind::Detail, fields)
            .set("S#", SetKind::Detail, fields)
            .set("LONG-NAME-OF-SET", SetKind::Detail, fields)
            .build());
  const std::string length = std::to_string(2 + 2 + 4 + 8 + 6 + 12 + 32 + 60 + 6 + 4 + 255 * 14 + 8);
  EXPECT_EQ(cobol("DISPLAY LENGTH OF LONG-NAME-OF-SET-ENTRY\nDISPLAY LENGTH OF LONG-NAME-OF-SET-LONG-ITEM-N-2\n"),
            length + "\n14\n");
  for (const char* standard : {"-std=c89", "-std=gnu17", "-std=c++20"})
    EXPECT_EQ(c(R"(printf("%d", (int)sizeof(struct test_s_2));)", standard), length);
}

TEST_F(RecordLayouts, NoSetAndItemJoinIntoAWordThatTheCompilerReserves) {
  std::map<std::string, std::vector<std::string>> itemsBySet;
  const std::string listing = mustRun({.arguments = {"cobc", "--list-reserved"}});
  for (const std::string_view line : split(listing, '\n')) {
    const std::string word(line.substr(0, line.find(' ')));
    const std::size_t hyphen = word.find('-');
    if (hyphen == std::string::npos || !isLetter(word[0]) || !isLetter(word[hyphen + 1]) || word.size() - hyphen > 17)
      continue;
    itemsBySet[word.substr(0, hyphen)].push_back(word.substr(hyphen + 1));
  }
  ASSERT_GT(itemsBySet.size(), 100U);
  ModelBuilder builder;
  std::set<std::string> known;
  for (const auto& [set, items] : itemsBySet) {
    for (const std::string& item : items) {
      if (known.insert(item).second) builder.item(item, "X2");
    }
    builder.set(set, SetKind::Detail, items);
  }
  write(builder.build());
  EXPECT_EQ(cobol("DISPLAY LENGTH OF END-IF-IMS\n"), "2\n");
}

TEST_F(RecordLayouts, OverwriteNeitherTheDatabaseNorEachOther) {
  const FilePath root = folder.copyFixture("music");
  EXPECT_TRUE(exits(runProgram({"tiload", "-d", root, "--copybook", root.string() + "01"}), 2));
  EXPECT_TRUE(exits(runProgram({"tiload", "-d", root, "--copybook", "x", "--c-header", "./x"}, folder.path()), 2,
                    {"--c-header would overwrite"}));
  EXPECT_FALSE(exists(folder / "x"));
  EXPECT_TRUE(contains(runProgram({"tiload", "-d", root, "--copybook", "-"}).out, {"01  SELECTIONS-A-ENTRY."}));
}

}  // namespace
}  // namespace tf::test
