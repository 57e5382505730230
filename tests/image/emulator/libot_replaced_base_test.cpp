// An open whose database is changed under it by what takes no notice of opens: a restore, or plain SQL.
#include <thread>

#include "image/emulator/libot_caller.h"

namespace tf::test {
namespace {

class ReplacedBase : public KennelTest {
 protected:
  // Leaves the target as it was.
  void backUpWith(const std::string& rules) {
    writeFile(folder / "rules.toml", rules);
    ASSERT_TRUE(exits(migrate(folder / "KENNEL", {"--replace", "--rules", folder / "rules.toml"}), 0));
    if (GetParam() == Engine::Sqlite) {
      std::filesystem::copy_file(target.address(), backup);
    } else {
      ASSERT_TRUE(exits(run({.arguments = {"pg_dump", "-Fc", "-n", "kennel", "-f", backup, target.address()}}), 0));
    }
    ASSERT_TRUE(exits(migrate(folder / "KENNEL", {"--replace"}), 0));
  }
  void backUpWithDecimals() { backUpWith("[item.QTY]\ndecimals = 2\n"); }

  void restore() const {
    const std::vector<std::string> command =
        GetParam() == Engine::Sqlite
            ? std::vector<std::string>{"sqlite3", target.address(), ".restore " + backup.string()}
            : std::vector<std::string>{"pg_restore", "--clean", "-d", target.address(), backup};
    ASSERT_TRUE(exits(run({.arguments = command}), 0));
  }

  // A caller that never pauses may read a little longer.
  static void pause() { std::this_thread::sleep_for(std::chrono::milliseconds(2)); }

  void expectOnlyReopeningHelps() {
    pause();
    EXPECT_EQ(db.get("OWNERS;", 7, "AA"), -9005);
    EXPECT_EQ(db.put("PETS;", "AAtt01" + half(1234)), -9005);
    EXPECT_TRUE(contains(db.explained(), {"CLOSE IT AND OPEN IT AGAIN", "KENNEL in ", "since DBOPEN"}));
    EXPECT_EQ(target.text("SELECT count(*) FROM PETS"), "0");
    ASSERT_EQ(db.close(), 0);
    ASSERT_EQ(db.open(3), 0);
    EXPECT_EQ(db.put("PETS;", "AAtt01" + half(1234)), 0);
    EXPECT_EQ(target.text("SELECT QTY FROM PETS"), "12.34");
  }

  FilePath backup = folder / "backup";
};
INSTANTIATE_TEST_SUITE_P(On, ReplacedBase, testing::Values(Engine::Sqlite, Engine::Postgresql),
                         testing::PrintToStringParamName());

TEST_P(ReplacedBase, ARestoreWithOtherRulesStopsTheOpen) {
  backUpWithDecimals();
  ASSERT_EQ(db.open(3), 0);
  ASSERT_EQ(db.get("OWNERS;", 7, "AA"), 0);
  restore();
  expectOnlyReopeningHelps();
}

TEST_P(ReplacedBase, ARestoreWithTheSameLayoutIsFollowed) {
  backUpWith("");
  ASSERT_EQ(db.open(3), 0);
  ASSERT_EQ(db.put("OWNERS;", "CCcc"), 0);
  restore();
  EXPECT_EQ(db.get("OWNERS;", 7, "CC"), 17);
  EXPECT_EQ(db.put("PETS;", "AAtt01" + half(1234)), 0);
  EXPECT_EQ(target.text("SELECT QTY FROM PETS"), "1234");
}

TEST_P(ReplacedBase, ARemovalIsNamed) {
  ASSERT_EQ(db.open(3), 0);
  if (GetParam() == Engine::Sqlite) {
    std::filesystem::remove(target.address());
  } else {
    target.query("DROP SCHEMA kennel CASCADE");
  }
  EXPECT_EQ(db.put("OWNERS;", "CCcc"), -9005);
  EXPECT_EQ(db.close(), 0);
}

using ReplacedFile = ReplacedBase;
INSTANTIATE_TEST_SUITE_P(On, ReplacedFile, testing::Values(Engine::Sqlite), testing::PrintToStringParamName());

TEST_P(ReplacedFile, AFileMovedIntoItsPlaceStopsTheOpen) {
  backUpWithDecimals();
  ASSERT_EQ(db.open(3), 0);
  ASSERT_TRUE(exits(run({.arguments = {"mv", backup, target.address()}}), 0));
  expectOnlyReopeningHelps();
}

TEST_P(ReplacedFile, AFileCopiedOverItStopsTheOpen) {
  backUpWithDecimals();
  ASSERT_EQ(db.open(3), 0);
  ASSERT_EQ(db.get("OWNERS;", 7, "AA"), 0);
  ASSERT_TRUE(exits(run({.arguments = {"cp", backup, target.address()}}), 0));
  expectOnlyReopeningHelps();
}

TEST_P(ReplacedFile, ATransactionIsNotCommittedToAFileThatHasGone) {
  ASSERT_EQ(db.open(3), 0);
  ASSERT_EQ(db.transact(DBXBEGIN), 0);
  ASSERT_EQ(db.put("OWNERS;", "CCcc"), 0);
  std::filesystem::remove(target.address());
  EXPECT_EQ(db.transact(DBXEND), -9005);
}

}  // namespace
}  // namespace tf::test
