// libot on a SQLite file: its write-ahead log, and programs that would take the file away.
#include <sys/wait.h>

#include "core/engines/sqlite/sqlite_checkpoint.h"
#include "core/engines/sqlite/sqlite_connection.h"
#include "image/emulator/libot_caller.h"
#include "image/emulator/lock_support.h"

namespace tf::test {
namespace {

class KennelFileTest : public KennelTest {
 protected:
  // Returns what the program said on standard error.
  static std::string runToExit(const std::function<void(Caller&)>& program) {
    testing::internal::CaptureStderr();
    std::fflush(nullptr);
    const pid_t child = ::fork();
    if (child == 0) {
      Caller caller;
      if (caller.open(3) == 0 && caller.put("OWNERS;", "CCcc") == 0) program(caller);
      std::exit(caller.status.condition == 0 ? 0 : 1);
    }
    int status = -1;
    ::waitpid(child, &status, 0);
    EXPECT_EQ(status, 0);
    return testing::internal::GetCapturedStderr();
  }

  // Another process makes the copy, since closing the file here would drop SQLite's locks.
  [[nodiscard]] std::string ownersInFileAlone() const {
    mustRun({{"cp", target.address(), folder / "alone.db"}});
    return querySqlite(folder / "alone.db", "SELECT count(*) FROM OWNERS").rows.at(0).at(0);
  }
  [[nodiscard]] bool hasLog() const { return std::filesystem::exists(target.address() + "-wal"); }
  [[nodiscard]] std::unique_ptr<SqliteConnection> connect(Intent intent) const {
    return std::make_unique<SqliteConnection>(target.address(), "kennel.db", intent);
  }
};

using KennelFile = KennelFileTest;
INSTANTIATE_TEST_SUITE_P(On, KennelFile, testing::Values(Engine::Sqlite), testing::PrintToStringParamName());

TEST_P(KennelFile, AProgramThatEndsWithoutDbcloseLeavesTheFileWhole) {
  for (const std::string mode : {"delete", "wal"}) {
    target.query("DELETE FROM OWNERS WHERE IMAXSOFT13_SEQ_NO > 3; PRAGMA journal_mode = " + mode);
    EXPECT_EQ(runToExit([](Caller& caller) {
                if (caller.transact(DBXBEGIN) == 0) caller.put("OWNERS;", "DDdd");
              }),
              "");
    EXPECT_FALSE(hasLog());
    EXPECT_EQ(ownersInFileAlone(), "4");
    EXPECT_EQ(target.text("PRAGMA journal_mode"), mode);
  }
}

TEST_P(KennelFile, AProgramSaysWhenAReaderKeepsItsLogFromBeingFolded) {
  target.query("PRAGMA journal_mode = WAL");
  const std::unique_ptr<SqliteConnection> reader = connect(Intent::Read);
  reader->executeAll({"BEGIN", "SELECT * FROM OWNERS"});
  EXPECT_TRUE(
      contains(runToExit([](Caller& /*caller*/) {}), {"libot: ", "-wal holds committed changes", "still reading"}));
}

TEST_P(KennelFile, DbcloseFoldsTheLogThoughAnotherHasTheFileOpen) {
  ASSERT_EQ(db.open(3), 0);
  ASSERT_EQ(db.put("OWNERS;", "CCcc"), 0);
  const std::unique_ptr<SqliteConnection> reader = connect(Intent::Read);
  EXPECT_EQ(reader->integer("SELECT count(*) FROM OWNERS"), 4);
  EXPECT_TRUE(exits(runProgram({"otintegrity", "--strict", "--target", target.address()}), 0, {"note", "-wal holds"}));
  ASSERT_EQ(db.close(), 0);
  EXPECT_EQ(ownersInFileAlone(), "4");
  EXPECT_TRUE(lacks(runProgram({"otintegrity", "--target", target.address()}).err, {"-wal"}));
}

TEST_P(KennelFile, TheLogOfAKilledProgramIsToldOfAndCopied) {
  runToExit([](Caller& /*caller*/) { ::_exit(0); });
  EXPECT_TRUE(exits(runProgram({"otintegrity", "--target", target.address()}), 0, {"warning", "-wal holds"}));
  ASSERT_TRUE(exits(
      runProgram({"otdbcopy", "-d", "KENNEL", "-n", "TWIN", "--target", target.address(), "--to", folder / "twin.db"},
                 folder.path()),
      0));
  EXPECT_EQ(querySqlite(folder / "twin.db", "SELECT count(*) FROM OWNERS").rows, std::vector<TextRow>{{"4"}});
}

TEST_P(KennelFile, NoCheckpointRunsBesideAWrite) {
  const std::unique_ptr<SqliteConnection> first = connect(Intent::Write);
  const std::unique_ptr<SqliteConnection> second = connect(Intent::Write);
  first->executeAll({"PRAGMA journal_mode = WAL", "DELETE FROM OWNERS WHERE IMAXSOFT13_SEQ_NO = 1"});
  EXPECT_EQ(first->integer("PRAGMA wal_autocheckpoint"), 0);
  second->begin(Intent::Write);
  EXPECT_EQ(checkpoint(first->handle(), Seconds(0)).outcome, Checkpoint::Outcome::WriterAtWork);
  EXPECT_EQ(ownersInFileAlone(), "3");
  // More than a thousand pages of 16 KiB.
  second->executeAll({"CREATE TABLE BIG AS SELECT zeroblob(17000000)", "COMMIT"});
  EXPECT_EQ(ownersInFileAlone(), "2");
}

TEST_P(KennelFile, IsNotReplacedWhileAProgramHasItOpen) {
  const std::vector<std::string> replacing{"otmigrate", folder / "KENNEL", target.address(), "--replace"};
  ASSERT_EQ(db.open(5), 0);
  EXPECT_TRUE(exits(runProgram(replacing), 4, {"open through libot", fmt::format("process {}", ::getpid())}));
  ASSERT_EQ(db.close(), 0);
  EXPECT_TRUE(exits(runProgram(replacing), 0));
}

TEST_P(KennelFile, IsNotReplacedIfAProgramOpensItDuringTheLoad) {
  const std::unique_ptr<Target> place = makeTarget(target.address());
  const Plan plan;
  const std::unique_ptr<Staging> staging = place->stage(plan, Start::Afresh);
  staging->prepare(IfPresent::Replace);
  const Peer program([](Peer& self) {
    Caller caller;
    self.say(std::to_string(caller.open(5)));
    self.hear();
  });
  ASSERT_EQ(program.hear(), "0");
  EXPECT_TRUE(throws([&] { staging->publish([](Connection& /*connection*/) {}); }, ExitCode::OutputFailed,
                     {"open through libot"}));
  EXPECT_EQ(target.text("SELECT count(*) FROM OWNERS"), "3");
}

}  // namespace
}  // namespace tf::test
