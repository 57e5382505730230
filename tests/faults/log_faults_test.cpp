// The disk fills after a program's commit, while SQLite's log is being folded into the file.
#include "core/base/text.h"
#include "faults/fault_test.h"

namespace tf::test {
namespace {

class LogFaultTest : public FaultTest {
 protected:
  // `change` is plain SQL that gives the program something to do, and `done` is true once it has done it.
  void expectFoldedOrTold(const Options& arguments, const std::string& change, const std::string& done) {
    ASSERT_TRUE(exits(migrate(fixtureRoot("music")), 0));
    target.query(change);
    const std::string before = readFile(target.address());
    const auto attempt = [&](std::string_view fault, long at) {
      for (const char* suffix : {"-wal", "-shm", "-journal"}) std::filesystem::remove(target.address() + suffix);
      writeFile(target.address(), before);
      return withFault(arguments, fault, at);
    };
    for (long at = callsOf(attempt("", 0)); at > 0; at -= 2) {
      const Outcome outcome = run(attempt("full", at));
      if (outcome.status != 0) {
        EXPECT_TRUE(exits(outcome, 4, {"-wal holds committed changes"}));
        EXPECT_TRUE(contains(outcome.err, {"disk is full"}) || contains(outcome.err, {"No space left"})) << outcome.err;
        EXPECT_EQ(target.text(done), "1");
        return;
      }
      writeFile(folder / "alone.db", readFile(target.address()));
      ASSERT_EQ(querySqlite(folder / "alone.db", "PRAGMA integrity_check").rows, std::vector<TextRow>{{"ok"}});
      ASSERT_EQ(querySqlite(folder / "alone.db", done).rows, std::vector<TextRow>{{"1"}});
    }
    FAIL() << "the disk never filled";
  }
};

using StarvedCheckpoint = LogFaultTest;
INSTANTIATE_TEST_SUITE_P(On, StarvedCheckpoint, testing::Values(Engine::Sqlite), testing::PrintToStringParamName());

TEST_P(StarvedCheckpoint, FailsASync) {
  expectFoldedOrTold({"otsync", fixtureRoot("music"), target.address(), "--force", "--jobs=1"}, "DELETE FROM LOG",
                     "SELECT count(*) = 6 FROM LOG");
}

TEST_P(StarvedCheckpoint, FailsAStructureChange) {
  writeFile(folder / "new.schema",
            replaceAll(readFile(projectFolder() / "samples/music/MUSIC.schema"), "X80;", "X100;"));
  expectFoldedOrTold({"tisqlchg", folder / "new.schema", "--target", target.address()}, "SELECT 1",
                     "SELECT count(*) > 0 FROM TISET_FIELD WHERE TIITEM_LENGTH = 100");
}

TEST_P(StarvedCheckpoint, FailsACleaning) {
  expectFoldedOrTold({"otclean", "--target", target.address(), "-o", folder / "clean.log"},
                     "DELETE FROM LOG; DELETE FROM SELECTIONS", "SELECT count(*) = 0 FROM SELECTIONS_A");
}

TEST_P(StarvedCheckpoint, FailsTheSettingOfChecksums) {
  expectFoldedOrTold({"otsetchecksum", "--target", target.address()}, "PRAGMA journal_mode = WAL",
                     "SELECT count(*) > 0 FROM OT_DOCUMENT WHERE DOCUMENT_NAME = 'checksums'");
}

}  // namespace
}  // namespace tf::test
