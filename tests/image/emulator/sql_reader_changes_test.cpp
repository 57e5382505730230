// What was read ahead, and what stays prepared, must not outlive the truth.
#include <thread>

#include "sql_reader_support.h"

namespace tf::test {
namespace {

class SqlReadAhead : public SqlReaderTest {
 protected:
  static constexpr SetNumber kDetail{2};
  static constexpr PathNumber kPath{1};

  void SetUp() override {
    const Model model = ModelBuilder()
                            .item("K", "X2")
                            .item("V", "X2")
                            .set("M", SetKind::Automatic, {"K"})
                            .set("D", SetKind::Detail, {"K>M", "V"}, 300)
                            .build();
    load(writeDatabase(folder / "a", model, {{}, std::vector<std::string>(300, "AAno")}));
  }

  // `change` is given a statement to run, while entries 101 on have been fetched but not yet read.
  void expectChangesToShow(const std::function<void(const std::string&)>& change) {
    const auto read = [&](unsigned record, bool serially) {
      return shown(serially ? reader->serial(kDetail, RecordNumber{record - 1}, kPath, Direction::Forward)
                            : reader->onChain(kDetail, RecordNumber{record}, kPath, Direction::Forward));
    };
    for (const bool serially : {true, false}) {
      const unsigned next = serially ? 111 : 101;
      for (unsigned record = 1; record < next; ++record) read(record, serially);
      change(fmt::format("UPDATE {} SET V = 'ok' WHERE IMAXSOFT13_SEQ_NO = {}", qualified("D"), next));
      EXPECT_EQ(read(next, serially), fmt::format("{} {} {} AAok", next, next - 1, next + 1));
      for (unsigned record = 1; record < next; ++record) read(record, serially);
      change(fmt::format("DELETE FROM {} WHERE IMAXSOFT13_SEQ_NO = {}", qualified("D"), next + 1));
      EXPECT_EQ(read(next, serially), fmt::format("{} {} {} AAok", next, next - 1, next + 2));
    }
  }

  void changeElsewhere(const std::string& sql, bool notifies) {
    target.query(notifies && GetParam() == Engine::Postgresql ? sql + "; NOTIFY turboferry, 'TEST'" : sql);
  }
};
INSTANTIATE_TEST_SUITE_P(On, SqlReadAhead, testing::Values(Engine::Sqlite, Engine::Postgresql),
                         testing::PrintToStringParamName());

TEST_P(SqlReadAhead, ShowsAnotherProcesssChange) {
  expectChangesToShow([&](const std::string& sql) {
    changeElsewhere(sql, true);
    std::this_thread::sleep_for(std::chrono::milliseconds(3));
  });
}

TEST_P(SqlReadAhead, ShowsPlainSqlWithinATenthOfASecond) {
  expectChangesToShow([&](const std::string& sql) {
    changeElsewhere(sql, false);
    std::this_thread::sleep_for(std::chrono::milliseconds(101));
  });
}

TEST_P(SqlReadAhead, ShowsAnyChangeOnceToldToForget) {
  expectChangesToShow([&](const std::string& sql) {
    changeElsewhere(sql, false);
    reader->forget();
  });
}

TEST_P(SqlReadAhead, ShowsItsOwnConnectionsUncommittedChange) {
  const Transaction transaction(*base->connection, Intent::Write);
  expectChangesToShow([&](const std::string& sql) { base->connection->execute(sql); });
}

TEST_P(SqlReadAhead, ShowsAnotherOpensChangeAtOnce) {
  const std::unique_ptr<Connection> other = base->target->connect(Intent::Write);
  expectChangesToShow([&](const std::string& sql) { other->execute(sql); });
}

// SQLite's write-ahead log leaves the file's own counter alone, and PostgreSQL keeps notifications from a transaction.
TEST_P(SqlReadAhead, ShowsAChangeWhereTheUsualSignIsMissing) {
  if (GetParam() == Engine::Sqlite) target.query("PRAGMA journal_mode = WAL");
  base->connection->execute("BEGIN");
  if (GetParam() == Engine::Sqlite) base->connection->execute("COMMIT");
  expectChangesToShow([&](const std::string& sql) { changeElsewhere(sql, false); });
}

TEST_P(SqlReadAhead, StaysValidWhileNothingChanges) {
  for (const char* setting : {"SELECT 1", GetParam() == Engine::Sqlite ? "PRAGMA journal_mode = WAL" : "SELECT 2"}) {
    base->connection->execute(setting);
    const ChangeMark mark = base->connection->changeMark(base->catalog.schema);
    reader->fill(kDetail);
    EXPECT_EQ(base->connection->changeMark(base->catalog.schema), mark) << setting;
  }
}

TEST_P(SqlReadAhead, PreparedStatementsSurviveErrorsRollbacksAndOtherTables) {
  Connection& connection = *base->connection;
  const std::string select = fmt::format("SELECT * FROM {} WHERE A = $1", qualified("SCRATCH"));
  const auto width = [&] {
    const auto rows = connection.query(select, std::array{Cell::ofInteger(1)});
    return rows->next() ? rows->row().size() : 0;
  };
  target.query("CREATE TABLE SCRATCH (A integer UNIQUE); INSERT INTO SCRATCH VALUES (1)");
  for (int i = 0; i < 3; ++i) {
    const Transaction undone(connection, Intent::Write);
    EXPECT_EQ(width(), 1);
    EXPECT_THROW(connection.execute(fmt::format("INSERT INTO {} VALUES (1)", qualified("SCRATCH"))), Error);
  }
  target.query("ALTER TABLE SCRATCH ADD B integer");
  for (int i = 0; i < 3; ++i) EXPECT_EQ(width(), 2);
  for (int i = 0; i < 1200; ++i) ASSERT_EQ(connection.integer(fmt::format("SELECT {}", i / 2)), i / 2);
  const auto outer = connection.query(select, std::array{Cell::ofInteger(2)});
  EXPECT_EQ(width(), 2);
  EXPECT_FALSE(outer->next());
}

}  // namespace
}  // namespace tf::test
