// The three programs beside others that have the database open.
#include <atomic>
#include <future>
#include <thread>

#include "core/target/target.h"
#include "housekeeping_test.h"
#include "image/emulator/libot_caller.h"

namespace tf::test {
namespace {

class BesideProgramsTest : public KennelTest {
 protected:
  [[nodiscard]] Command command(Words words) const {
    words[0] = programPath(words[0]);
    return {.arguments = words + Words{"--target", target.address(), "-d", "KENNEL"}, .folder = folder.path()};
  }
  [[nodiscard]] std::unique_ptr<Connection> connect() const {
    std::unique_ptr<Connection> connection = makeTarget(target.address())->connect(Intent::Write);
    if (GetParam() == Engine::Postgresql) connection->execute("SET search_path = kennel");
    return connection;
  }
  [[nodiscard]] std::string copyAddress() const {
    return GetParam() == Engine::Sqlite ? replaceAll(target.address(), "target.db", "twin.db") : target.address();
  }
  [[nodiscard]] std::string tags() const { return target.text("SELECT TAG FROM TAGS ORDER BY 1"); }

  // Until some session waits for a lock of this type.
  void awaitWaiter(std::string_view type) const {
    const std::unique_ptr<Connection> watcher = connect();
    while (watcher->integer("SELECT count(*) FROM pg_locks WHERE NOT granted AND locktype = $1", textRow(type)) == 0)
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }

  static std::string pet(std::string_view tag) { return fmt::format("AA{}r1{}", tag, half(1)); }
  static std::string insertPet(std::string_view tag) {
    return fmt::format("INSERT INTO PETS (KEY, TAG) VALUES ('BB', '{}')", tag);
  }
};

using BesidePrograms = BesideProgramsTest;
INSTANTIATE_TEST_SUITE_P(On, BesidePrograms, testing::Values(Engine::Sqlite, Engine::Postgresql),
                         testing::PrintToStringParamName());
using BesideSessions = BesideProgramsTest;
INSTANTIATE_TEST_SUITE_P(On, BesideSessions, testing::Values(Engine::Postgresql), testing::PrintToStringParamName());

TEST_P(BesidePrograms, AnOpenDatabaseIsNeitherPurgedNorReplaced) {
  ASSERT_TRUE(exits(run(command({"otdbpurge", "-x", "test"})), 0));
  ASSERT_EQ(db.open(5), 0);
  ASSERT_TRUE(exits(run(command({"otdbcopy", "-n", "TWIN"})), 0));
  EXPECT_TRUE(exits(run(command({"otdbpurge", "--yes"})), 4, {"open through libot", std::to_string(::getpid())}));
  const Outcome script = run({{folder / "OTPurgeDB_test.EXECUTE"}});
  EXPECT_NE(script.status, 0);
  EXPECT_TRUE(contains(script.err, {"open through libot"}));
  EXPECT_TRUE(exits(runProgram({"otdbcopy", "--target", copyAddress(), "-d", "TWIN", "-n", "KENNEL", "--to",
                                target.address(), "--replace"}),
                    4, {"open through libot"}));
  EXPECT_TRUE(exits(runProgram({"otdbpurge", "--target", copyAddress(), "-d", "TWIN", "--yes"}), 0));
  EXPECT_EQ(db.get("OWNERS;", 7, "AB"), 0);
  ASSERT_EQ(db.close(), 0);
  EXPECT_TRUE(exits(run(command({"otdbpurge", "--yes"})), 0));
  EXPECT_EQ(db.open(5), -1);
}

TEST_P(BesidePrograms, ACopyHasOnlyWhatWasCommittedAndServesLibot) {
  ASSERT_EQ(db.open(3), 0);
  for (const char* tag : {"t1", "t2"}) ASSERT_EQ(db.put("PETS;", pet(tag)), 0);
  ASSERT_EQ(db.getRecord("PETS;", 1), 0);
  ASSERT_EQ(db.erase("PETS;"), 0);
  ASSERT_EQ(db.transact(DBXBEGIN), 0);
  ASSERT_EQ(db.put("PETS;", pet("t3")), 0);
  ASSERT_TRUE(exits(run(command({"otdbcopy", "-n", "TWIN"})), 0));
  ASSERT_EQ(db.transact(DBXEND), 0);

  writeFile(folder / "TWIN", "TWIN {\nOT_TARGET = " + copyAddress() + "\n}\n");
  setenv("OT_CONFIG", (folder / "TWIN").c_str(), 1);
  other.base = "  TWIN;";
  ASSERT_EQ(other.open(3), 0) << other.explained();
  EXPECT_EQ(other.get("TAGS;", 7, "t3"), 17);
  // The freed record is taken first.
  ASSERT_EQ(other.put("PETS;", pet("t4")), 0);
  ASSERT_EQ(other.getRecord("PETS;", 1), 0);
  EXPECT_EQ(other.got(), pet("t4"));
  EXPECT_EQ(tags(), "t2 t3");
}

TEST_P(BesidePrograms, CleaningWaitsForATransactionThatTakesAnEntryIntoUse) {
  target.query("INSERT INTO TAGS (TAG) VALUES ('t1'), ('t2')");
  ASSERT_EQ(db.open(3), 0);
  ASSERT_EQ(db.get("TAGS;", 7, "t2"), 0);
  ASSERT_EQ(db.transact(DBXBEGIN), 0);
  ASSERT_EQ(db.put("PETS;", pet("t1")), 0);
  Process patient(command({"otclean"}));
  EXPECT_TRUE(exits(run(command({"otclean", "--wait", "0"})), 4, {"--wait"}));
  ASSERT_EQ(db.transact(DBXEND), 0);
  EXPECT_TRUE(exits(patient.wait(), 0));
  EXPECT_EQ(tags(), "t1");
  EXPECT_EQ(db.get("TAGS;", 7, "t2"), 17);
}

TEST_P(BesidePrograms, NoWriterFailsAndNoCopyIsTornWhileAllRunAtOnce) {
  ASSERT_EQ(db.open(3), 0);
  ASSERT_EQ(db.put("PETS;", pet("00")), 0);
  std::atomic<bool> going = true;
  const auto writing = [&](const std::function<void(const std::string&)>& write) {
    return std::async(std::launch::async, [&going, write] {
      for (unsigned round = 0; going; ++round) {
        write(fmt::format("t{}", round % 7));
        std::this_thread::sleep_for(std::chrono::milliseconds(3));
      }
    });
  };
  std::future<void> program = writing([&](const std::string& tag) { EXPECT_EQ(db.put("PETS;", pet(tag)), 0); });
  const std::unique_ptr<Connection> session = connect();
  unsigned made = 0;
  std::future<void> plainSql = writing([&](const std::string& tag) {
    // libot and a sequence could give the same record number.
    session->executeAll(
        {fmt::format("INSERT INTO PETS (KEY, TAG, IMAXSOFT13_SEQ_NO) VALUES ('BB', 's{}', -{})", tag[1], ++made),
         fmt::format("DELETE FROM PETS WHERE TAG IN ('s{}', 't{}')", tag[1], (made + 3) % 7)});
  });
  unsigned deleted = 0;
  for (unsigned round = 0; round < 6 || deleted == 0; ++round) {
    const Outcome outcome = run(command({"otclean", "--json"}));
    EXPECT_TRUE(exits(outcome, 0));
    if (outcome.status != 0) break;
    deleted += reportOf(outcome)["deleted"].integer<unsigned>();
    if (round % 3 != 0) continue;
    EXPECT_TRUE(exits(run(command({"otdbcopy", "-n", "TWIN", "--replace"})), 0));
    EXPECT_TRUE(exits(runProgram({"otintegrity", "--target", copyAddress(), "-d", "TWIN"}), 0));
  }
  going = false;
  program.get();
  plainSql.get();
  EXPECT_TRUE(exits(run(command({"otintegrity"})), 0));
}

TEST_P(BesideSessions, AnInsertThatHasSeenAnEntryKeepsIt) {
  // This trigger holds an insert after TurboFerry's own has found the entry, and before the foreign key locks it.
  target.query(
      "INSERT INTO TAGS (TAG) VALUES ('t1'), ('t2'); CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS "
      "'BEGIN PERFORM pg_advisory_xact_lock(7); RETURN NEW; END'; "
      "CREATE TRIGGER zz BEFORE INSERT ON PETS FOR EACH ROW EXECUTE FUNCTION hold()");
  const std::unique_ptr<Connection> gate = connect();
  gate->execute("SELECT pg_advisory_lock(7)");
  std::future<std::string> insert = std::async(std::launch::async, [&] { return target.errorOf(insertPet("t1")); });
  awaitWaiter("advisory");
  Process cleaning(command({"otclean"}));
  awaitWaiter("relation");
  gate->execute("SELECT pg_advisory_unlock(7)");
  EXPECT_EQ(insert.get(), "");
  EXPECT_TRUE(exits(cleaning.wait(), 0));
  EXPECT_EQ(tags(), "t1");
}

TEST_P(BesideSessions, AnEntryThatASessionHasLockedStays) {
  target.query("INSERT INTO TAGS (TAG) VALUES ('t1'), ('t2')");
  const std::unique_ptr<Connection> session = connect();
  session->executeAll({"BEGIN", "SELECT FROM TAGS WHERE TAG = 't2' FOR KEY SHARE"});
  EXPECT_TRUE(exits(run(command({"otclean"})), 0));
  EXPECT_EQ(tags(), "t2");
}

}  // namespace
}  // namespace tf::test
