// A small source with a sorted path, for the tests of both catalog formats.
#pragma once

#include "core/base/text.h"
#include "rootfile/schema/schema_text.h"
#include "support/assertions.h"
#include "support/models/model_builder.h"

namespace tf::test {

inline constexpr std::string_view kPetsSchema = R"(BEGIN DATA BASE KENNEL;
PASSWORDS: 5 CLERK;
ITEMS: OWNER, X2; TAG, X2; RANK, X2; QTY, Z2;
SETS:
NAME: OWNERS, MANUAL (/5); ENTRY: OWNER(1); CAPACITY: 11(3);
NAME: TAGS, AUTOMATIC; ENTRY: TAG(1); CAPACITY: 13(3);
NAME: PETS, DETAIL (/5); ENTRY: OWNER(OWNERS(RANK)), TAG(TAGS), RANK, QTY; CAPACITY: 900(9);
END.
)";

// OWNERS has AA, BB and CC. PETS has, as OWNER, TAG, RANK and QTY:
//   1 AA dg 30 01;  2 BB ct 20 02;  3 AA ct 10 blanks;  4 BB dg 40 04;  5 AA dg 20 05
// and then `more` entries CC zz 50 01. So AA's chain is 3, 5, 1, and BB's is 2, 4.
inline FilePath writePets(const FilePath& folder, std::size_t more = 0) {
  Findings findings;
  Entries entries{{"AA", "BB", "CC"}, {}, {"AAdg3001", "BBct2002", "AAct10  ", "BBdg4004", "AAdg2005"}};
  entries[2].insert(entries[2].end(), more, "CCzz5001");
  return writeDatabase(folder, parseSchemaText(std::string(kPetsSchema), "the schema", findings), entries);
}

// Changes an entry and leaves its links, as a program with a native collating sequence might have left them.
inline void rewritePet(const FilePath& root, std::string_view entry, std::string_view with) {
  const FilePath file = root.string() + "03";
  writeFile(file, replaceAll(readFile(file), entry, with));
}

class PetsTest : public EngineTest {
 protected:
  using Words = std::vector<std::string>;

  void SetUp() override { target.useSchema("kennel"); }

  [[nodiscard]] bool onSqlite() const { return GetParam() == Engine::Sqlite; }

  [[nodiscard]] Outcome onTarget(Words words) const {
    words.insert(words.end(), {"--target", target.address()});
    return runProgram(std::move(words), folder.path());
  }

  [[nodiscard]] testing::AssertionResult isQuiet() const { return exits(onTarget({"otintegrity", "--strict"}), 0); }
  [[nodiscard]] std::string format() const { return target.text("SELECT FORMAT_VERSION FROM OT_DATABASE"); }

  [[nodiscard]] std::string chainOf(std::string_view owner) const {
    return target.text(
        fmt::format("SELECT IMAXSOFT13_SEQ_NO FROM PETS WHERE OWNER = '{}' ORDER BY IMAXSOFT13_PATH_01", owner));
  }

  // Each long chain's path and count.
  [[nodiscard]] std::string storedCounts() const {
    return target.text("SELECT PATH_NO, ENTRIES FROM OT_CHAIN ORDER BY 1");
  }

  // Runs tidrv's calls after an open in mode 3.
  void throughLibot(const std::string& calls, const std::string& password = ";") const {
    mustRun({.arguments = {programPath("tidrv")},
             .environment = {{"OT_TARGET", target.address()}},
             .input = fmt::format("DBOPEN,KENNEL;,{},3\n{}", password, calls)});
  }

  static std::string put(std::string_view rank) {
    return fmt::format("DBPUT,0,PETS;,1,LIST='OWNER,TAG,RANK',DATA='BB,dg,{}'\n", rank);
  }
  static std::string erase(int record) { return fmt::format("DBGET,0,PETS;,4,ARG='{}'\nDBDELETE,0,PETS;,1\n", record); }

  [[nodiscard]] std::string recordRanked(std::string_view rank) const {
    return target.text(fmt::format("SELECT IMAXSOFT13_SEQ_NO FROM PETS WHERE RANK = '{}'", rank));
  }
};

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a type's name.
#define PETS_ON(Suite, ...) \
  using Suite = PetsTest;   \
  INSTANTIATE_TEST_SUITE_P(On, Suite, testing::Values(__VA_ARGS__), testing::PrintToStringParamName())
// NOLINTEND(bugprone-macro-parentheses)

}  // namespace tf::test
