// A copy of MUSIC that a test renames, packs or mangles with the real tools, as a transfer would.
#pragma once

#include "support/assertions.h"

namespace tf::test {

class Arrival : public testing::Test {
 protected:
  // Starts again in an empty folder with db/, a fixture's root file and data sets, and the schema text s.
  void prepare(const std::string& script, std::string_view fixture = "music") {
    folder = top / std::to_string(++rounds_);
    create_directories(folder / "work");
    mustRun(
        {.arguments = {"bash", "-ec",
                       R"(mkdir db; cp "$FIXTURE"* db; rm -f db/*.schema; cp "$SCHEMA" s; chmod -R u+w .; )" + script},
         .environment = {{"FIXTURE", fixtureRoot(fixture)},
                         {"SCHEMA", projectFolder() / "samples/music/MUSIC.schema"},
                         {"IMAGE", projectFolder() / "tests/fixtures/music-tape/music.tap"},
                         {"EXPORTS", projectFolder() / "tests/fixtures/music-export"}},
         .folder = folder});
  }

  [[nodiscard]] Outcome runHere(std::vector<std::string> arguments, const std::string& unpackLimit = "") const {
    arguments[0] = programPath(arguments[0]);
    Outcome outcome = run({.arguments = arguments,
                           .environment = {{"TMPDIR", folder / "work"}, {"OT_UNPACK_LIMIT", unpackLimit}},
                           .folder = folder});
    EXPECT_TRUE(lacks(outcome.out + outcome.err, {"turboferry-work"}));
    EXPECT_TRUE(is_empty(folder / "work"));
    return outcome;
  }

  [[nodiscard]] Outcome migrate(std::vector<std::string> source) const {
    source.insert(source.begin(), {"otmigrate", "--replace"});
    source.emplace_back("out.db");
    return runHere(source);
  }

  // Every set's rows, with their record numbers and their places on the chains.
  [[nodiscard]] testing::AssertionResult givesMusic(const std::vector<std::string>& source) const {
    if (auto result = exits(migrate(source), 0); !result) return result;
    for (const ExpectedSet& set : expectedSets("music")) {
      const QueryResult rows =
          querySqlite(folder / "out.db", "SELECT * FROM " + set.table + " ORDER BY IMAXSOFT13_SEQ_NO");
      if (auto result = sameRows(rows, set); !result) return result;
    }
    return testing::AssertionSuccess();
  }

  TempFolder top;
  FilePath folder;

 private:
  int rounds_ = 0;
};

}  // namespace tf::test
