// What reading costs on a server: round trips, listeners and rows visited.
#include <thread>

#include "image/emulator/condition.h"
#include "sql_reader_support.h"
#include "support/loopback_proxy.h"
#include "support/postgres_server.h"

namespace tf::test {
namespace {

class SqlReadCosts : public SqlReaderTest {
 protected:
  static constexpr SetNumber kMaster{1};
  static constexpr SetNumber kDetail{2};
  static constexpr PathNumber kPath{1};
  static constexpr unsigned kLong = 3000;

  // The chain of AA is long. BB has the last two entries, one with kept bytes, and CC has none.
  void SetUp() override {
    const Model model = ModelBuilder()
                            .item("K", "X2")
                            .item("V", "Z2")
                            .set("M", SetKind::Manual, {"K"})
                            .set("D", SetKind::Detail, {"K>M", "V"}, kLong + 2)
                            .build();
    std::vector<std::string> entries(kLong, "AA01");
    entries.insert(entries.end(), {"BB0A", "BB02"});
    load(writeDatabase(folder / "a", model, {{"AA", "BB", "CC"}, entries}));
    base->planWatch.check(*base);
  }

  void TearDown() override {
    reader.reset();
    base.reset();
  }

  std::string find(std::string_view key) { return shown(reader->chain(kDetail, kPath, asBytes(key))); }
  std::string follow(unsigned record) {
    return shown(reader->onChain(kDetail, RecordNumber{record}, kPath, Direction::Forward));
  }
  void readSerially(unsigned from, unsigned to) {
    for (unsigned record = from; record < to; ++record)
      reader->serial(kDetail, RecordNumber{record}, {}, Direction::Forward);
  }
  bool listens() { return base->connection->integer("SELECT count(*) FROM pg_listening_channels()") > 0; }

  std::optional<LoopbackProxy> proxy;
};
INSTANTIATE_TEST_SUITE_P(On, SqlReadCosts, testing::Values(Engine::Postgresql), testing::PrintToStringParamName());

TEST_P(SqlReadCosts, EachReadOfAPostingIsAtMostOneRoundTripEvenWithThePlanToCheck) {
  const LoopbackProxy& server =
      proxy.emplace(PostgresServer::shared().socketFolder() / ".s.PGSQL.5432", std::chrono::microseconds(0));
  openAt(server.url(PostgresServer::kSuperuser, target.name()), ";");
  base->planWatch.check(*base);
  // The first postings also prepare their statements.
  constexpr int kWarmUp = 4;
  int posting = 0;
  unsigned tripsBefore = 0;
  const auto expectTrips = [&](const std::string& found, std::string_view expected, unsigned least) {
    EXPECT_EQ(found, expected);
    const unsigned trips = server.roundTrips() - std::exchange(tripsBefore, server.roundTrips());
    EXPECT_TRUE(posting < kWarmUp || (trips >= least && trips <= 1)) << trips << " for " << expected;
  };
  std::unique_ptr<DynamicTransaction> transaction;
  for (; posting < 40; ++posting) {
    if (posting == 20) transaction = beginTransaction({base.get()});
    // After a pause, a check of the plan is due.
    if (posting % 2 == 0) std::this_thread::sleep_for(std::chrono::milliseconds(2));
    reader->forget();
    tripsBefore = server.roundTrips();
    expectTrips(find("AA"), "3000 1 3000", 1);
    expectTrips(follow(1), "1 0 2 AA01", 0);
    expectTrips(find("BB"), "2 3001 3002", 1);
    expectTrips(follow(kLong + 1), "3001 0 3002 BB0A", 0);
    expectTrips(find("CC"), "0 0 0", 1);
    expectTrips(find("DD"), "none", 1);
    expectTrips(shown(reader->byKey(kMaster, asBytes("DD"))), "none", 1);
    expectTrips(shown(reader->at(kDetail, RecordNumber{7}, kPath)), "7 6 8 AA01", 1);
  }
  transaction.reset();
  EXPECT_FALSE(listens());
}

TEST_P(SqlReadCosts, ACheckThatGoesWithAQueryNoticesThatThePlanHasGone) {
  target.query("DELETE FROM OT_DOCUMENT");
  std::this_thread::sleep_for(std::chrono::milliseconds(2));
  EXPECT_THROW(find("AA"), Refusal);
}

TEST_P(SqlReadCosts, WhatCameWithAChainsHeadIsNotUsedAfterAPause) {
  follow(1);
  find("AA");
  target.query("UPDATE D SET V = 9 WHERE IMAXSOFT13_SEQ_NO = 1");
  std::this_thread::sleep_for(std::chrono::milliseconds(3));
  EXPECT_EQ(follow(1), "1 0 2 AA09");
}

TEST_P(SqlReadCosts, AnOpenListensDuringALongPassButNotAfterItOrOnceItIsPosting) {
  readSerially(0, 10);
  EXPECT_FALSE(listens());
  readSerially(10, 200);
  EXPECT_TRUE(listens());
  readSerially(200, kLong + 3);
  EXPECT_FALSE(listens());
  readSerially(0, 200);
  EXPECT_TRUE(listens());
  for (int posting = 0; posting < 20; ++posting) reader->forget();
  EXPECT_FALSE(listens());
}

TEST_P(SqlReadCosts, FindingAShortChainVisitsFewRowsWhateverTheStatistics) {
  for (const char* statistics : {"ANALYZE D", "DELETE FROM pg_statistic WHERE starelid = 'd'::regclass"}) {
    target.query(statistics);
    openAt(target.address(), ";");
    const Transaction counted(*base->connection, Intent::Write);
    const auto visited = [&] {
      return base->connection->integer(
          "SELECT seq_tup_read + idx_tup_fetch FROM pg_stat_xact_user_tables WHERE relname = 'd'");
    };
    // The server chooses how to plan a statement by its first few runs.
    for (int run = 0; run < 8; ++run) {
      find("AA");
      follow(1);
    }
    const std::int64_t before = visited();
    EXPECT_EQ(find("BB"), "2 3001 3002");
    EXPECT_LT(visited() - before, 20) << statistics;
  }
}

}  // namespace
}  // namespace tf::test
