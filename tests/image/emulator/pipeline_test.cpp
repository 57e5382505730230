// Connection::pipeline() against a real server.
#include "core/target/target.h"
#include "support/assertions.h"

namespace tf::test {
namespace {

class Pipelines : public testing::Test {
 protected:
  void SetUp() override {
    target.query("CREATE TABLE public.t (n int UNIQUE DEFERRABLE INITIALLY DEFERRED CHECK (n < 10))");
    connection = makeTarget(target.address())->connect(Intent::Write);
  }

  // A statement that begins with "!" stands alone. Gives the first value of each result, or else "failed".
  [[nodiscard]] std::string outcomeOf(std::vector<std::string> statements) const {
    std::vector<tf::Command> commands;
    for (std::string& sql : statements) commands.push_back({sql, {}, std::erase(sql, '!') > 0});
    try {
      std::string values;
      for (const auto& rows : connection->pipeline(commands)) values += rows->next() ? describe(rows->row()[0]) : "-";
      return values;
    } catch (const Error&) {
      return "failed";
    }
  }
  [[nodiscard]] std::string stored() const { return target.text("SELECT n FROM public.t ORDER BY n"); }

  TestDatabase target{Engine::Postgresql};
  std::unique_ptr<Connection> connection;
};

TEST_F(Pipelines, AFailureUndoesItsPartAndWhatStandsAloneStillRuns) {
  EXPECT_EQ(outcomeOf({"INSERT INTO t VALUES (1)", "SELECT 7", "!SELECT n FROM t"}), "-71");
  EXPECT_EQ(
      outcomeOf({"INSERT INTO t VALUES (2)", "INSERT INTO t VALUES (10)", "SELECT 8", "!INSERT INTO t VALUES (3)"}),
      "failed");
  EXPECT_EQ(stored(), "1 3");
  // The failure kept this one from being prepared.
  EXPECT_EQ(outcomeOf({"SELECT 8"}), "8");
}

TEST_F(Pipelines, ACommitThatFailsIsAFailure) {
  ASSERT_EQ(outcomeOf({"INSERT INTO t VALUES (1)"}), "-");
  EXPECT_EQ(outcomeOf({"INSERT INTO t VALUES (1) RETURNING n", "!SELECT 5"}), "failed");
  EXPECT_THROW(connection->execute("INSERT INTO t VALUES (1) RETURNING n"), Error);
  EXPECT_EQ(outcomeOf({"SELECT 5"}), "5");
  EXPECT_EQ(stored(), "1");
}

TEST_F(Pipelines, ANotificationThatFailsAfterAnExplicitCommitIsNoFailure) {
  EXPECT_EQ(outcomeOf({"BEGIN", "INSERT INTO t VALUES (1)", "COMMIT", "!NOTIFY c, '" + std::string(9000, 'x') + "'"}),
            "----");
  EXPECT_EQ(stored(), "1");
}

TEST_F(Pipelines, ANotificationThatFailsAfterTheCommitIsNoFailure) {
  EXPECT_EQ(outcomeOf({"INSERT INTO t VALUES (1)", "!NOTIFY c, '" + std::string(9000, 'x') + "'"}), "--");
  EXPECT_EQ(stored(), "1");
}

TEST_F(Pipelines, AStatementThatAnotherSessionHasOutdatedIsPreparedAgain) {
  ASSERT_EQ(outcomeOf({"INSERT INTO t VALUES (1)", "SELECT max(n) FROM t"}), "-1");
  target.query("ALTER TABLE public.t ALTER n TYPE bigint");
  EXPECT_EQ(outcomeOf({"INSERT INTO t VALUES (2)", "SELECT max(n) FROM t"}), "-2");
  EXPECT_EQ(stored(), "1 2");
}

TEST_F(Pipelines, ATransactionGoesOnFromItsSavepoint) {
  Transaction transaction(*connection, Intent::Write);
  EXPECT_EQ(outcomeOf({"INSERT INTO t VALUES (1)", "SAVEPOINT s", "SELECT absent()", "RELEASE s"}), "failed");
  EXPECT_EQ(outcomeOf({"ROLLBACK TO s", "RELEASE s"}), "--");
  const std::string insert = "INSERT INTO t VALUES (2)";
  transaction.commit(std::array{tf::Command{insert, {}}}, {});
  EXPECT_FALSE(connection->inTransaction());
  EXPECT_EQ(stored(), "1 2");
}

}  // namespace
}  // namespace tf::test
