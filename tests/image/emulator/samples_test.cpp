#include "core/base/text.h"
#include "support/assertions.h"

namespace tf::test {
namespace {

class SamplePrograms : public EngineTest {
 protected:
  void SetUp() override {
    ASSERT_TRUE(exits(migrate(fixtureRoot("music")), 0));
    ASSERT_TRUE(
        exits(runProgram({"tiload", "-d", fixtureRoot("music"), "--copybook", "music.cpy", "--c-header", "music.h"},
                         folder.path()),
              0));
  }

  void compile(std::vector<std::string> command, const std::string& source) const {
    command.insert(command.end(), {"-o", "sample", "-I.", "-I" + (projectFolder() / "src/libot").string(),
                                   projectFolder() / "samples/music" / source, "-L" + libraries_.string(), "-lot"});
    mustRun({.arguments = command, .folder = folder.path()});
  }

  [[nodiscard]] Outcome runSample(std::map<std::string, std::string> environment) const {
    environment["LD_LIBRARY_PATH"] = libraries_;
    return run({.arguments = {folder / "sample"}, .environment = environment, .folder = folder.path()});
  }

 private:
  FilePath libraries_ = programPath("tiload").parent_path().parent_path() / "lib";
};
INSTANTIATE_TEST_SUITE_P(On, SamplePrograms, testing::Values(Engine::Sqlite, Engine::Postgresql),
                         testing::PrintToStringParamName());

TEST_P(SamplePrograms, CobolReadsAChainAndAddsUpdatesAndDeletesUnderLocks) {
  compile({"cobc", "-x", "-fstatic-call", "-fnotrunc", "-fsign=EBCDIC", "-fbinary-size=2-4-8"}, "playlist.cob");
  const Outcome outcome = runSample({{"OT_TARGET", target.address()}});
  const std::string chain =
      " selections:\n  Suite No. 1: Prelude, 2:32\n  Aria, 3:05\n  Suite No. 1: Sarabande, 2:58\n";
  EXPECT_TRUE(exits(outcome, 0));
  EXPECT_EQ(outcome.out, "Bach has 3" + chain + "Added Variation 1.\nUpdated its timing.\nBach has 4" + chain +
                             "  Variation 1, 1:58\nDeleted it.\nBach has 3" + chain +
                             "Goldberg Variations now costs 1699.\n");
  EXPECT_EQ(outcome.err, "");
  EXPECT_EQ(target.text("SELECT ALBUMCOST FROM ALBUMS WHERE ALBUMCODE = 3105"), "1699");
  EXPECT_EQ(target.text("SELECT count(*) FROM SELECTIONS UNION ALL SELECT count(*) FROM SELECTIONS_A"), "8 8");
}

TEST_P(SamplePrograms, CReadsInTheHostsOrderAndExplainsABadConfig) {
  compile({"gcc", "-std=c89", "-Wall", "-Wextra", "-pedantic", "-Werror"}, "albums.c");
  writeFile(folder / "CONFIG", "MUSIC {\nOT_TARGET = " + target.address() + "\n}\n");
  const Outcome outcome = runSample({{"LTDBG4", "1"}, {"LTDBGOUT", "trace"}});
  EXPECT_TRUE(exits(outcome, 0));
  EXPECT_TRUE(outcome.out.starts_with("3106 Piano Sonatas\n     Sonata No. 8: Adagio (record 9)\n2024 Cello Suites\n"))
      << outcome;
  EXPECT_TRUE(outcome.out.ends_with(
      "2001 Nocturnes\n     Nocturne in E-flat (record 4)\n     Nocturne in C minor (record 3)\n"))
      << outcome;
  EXPECT_TRUE(contains(readFile(folder / "trace"), {"DBOPEN", "DBGET"}));
  EXPECT_TRUE(lacks(readFile(folder / "trace"), {"ANNCR"}));

  writeFile(folder / "CONFIG", "MUSIC {\nOT_TARGT = x\n}\n");
  const Outcome refused = runSample({});
  EXPECT_EQ(refused.status, 1);
  EXPECT_TRUE(
      contains(refused.out, {"RETURN STATUS=-9001", "DBOPEN, MODE 5", "CONFIG, line 2: there is no key OT_TARGT"}));
}

}  // namespace
}  // namespace tf::test
