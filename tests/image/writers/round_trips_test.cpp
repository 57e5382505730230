// What each call costs on a network, counted by a proxy in front of PostgreSQL.
#include <algorithm>

#include "image/writers/mill.h"
#include "support/loopback_proxy.h"
#include "support/postgres_server.h"

namespace tf::test {
namespace {

class RoundTrips : public testing::TestWithParam<bool> {
 protected:
  void SetUp() override {
    setenv("OT_TARGET", proxy.url(PostgresServer::kSuperuser, mill.target.name()).c_str(), 1);
    db.base = "  MILL;";
    ASSERT_EQ(db.open(1), 0) << db.explained();
    ASSERT_EQ(db.control(5), 0);
  }

  // A call's first use prepares statements, and a busy machine can split a request in two. So the least counts.
  void count(const std::string& call, const std::function<int()>& make) {
    const unsigned before = proxy.roundTrips();
    ASSERT_EQ(make(), 0) << db.explained();
    const unsigned trips = proxy.roundTrips() - before;
    unsigned& least = fewest.try_emplace(call, trips).first->second;
    least = std::min(least, trips);
  }

  static std::string nativeItems(std::initializer_list<std::int32_t> items) {
    return {reinterpret_cast<const char*>(items.begin()), items.size() * sizeof(std::int32_t)};
  }

  Mill mill{Engine::Postgresql, {{1, 1, 2, 0, 0}, {1, 1, 4, 0, 0}, {1, 1, 6, 0, 0}}};
  // The delay lets a client finish sending before it is answered.
  LoopbackProxy proxy{PostgresServer::shared().socketFolder() / ".s.PGSQL.5432", std::chrono::microseconds(500)};
  Caller db;
  std::map<std::string, unsigned> fewest;
};
INSTANTIATE_TEST_SUITE_P(Posting, RoundTrips, testing::Bool(),
                         [](const auto& named) { return named.param ? "InATransaction" : "Alone"; });

TEST_P(RoundTrips, AreAtMostOneForEachCall) {
  const std::string account = " =" + nativeItems({1});
  const std::string locks =
      half(2) + described("ACCOUNTS;", "ACCOUNT;", account) + described("MOVES;", "ACCOUNT;", account);
  for (std::int32_t round = 1; round <= 8 && !HasFailure(); ++round) {
    count("DBLOCK", [&] { return db.lock(5, locks); });
    if (GetParam()) count("DBXBEGIN", [&] { return db.transact(DBXBEGIN); });
    count("DBFIND", [&] { return db.find("MOVES;", "ACCOUNT;", nativeItems({1})); });
    count("DBGET on a chain", [&] { return db.get("MOVES;", 5); });
    count("DBUPDATE", [&] { return db.update("MOVES;", nativeItems({round}), "TICKET;"); });
    count("DBGET by key", [&] { return db.get("ACCOUNTS;", 7, nativeItems({1})); });
    count("DBUPDATE of a master", [&] { return db.update("ACCOUNTS;", nativeItems({round}), "OLD-TALLY;"); });
    count("DBPUT", [&] { return db.put("MOVES;", nativeItems({1, 1, 6 + round, 0, 0})); });
    count("DBPUT in the middle, with a new tag", [&] { return db.put("MOVES;", nativeItems({1, 2, 3, 0, 0})); });
    count("DBUPDATE of a sort item", [&] { return db.update("MOVES;", nativeItems({5}), "GRADE;"); });
    count("DBDELETE", [&] { return db.erase("MOVES;"); });
    if (GetParam()) count("DBXEND", [&] { return db.transact(DBXEND); });
    count("DBUNLOCK", [&] { return db.unlock(); });
  }
  for (const auto& [call, trips] : fewest) EXPECT_LE(trips, 1U) << call;
  EXPECT_EQ(fewest["DBPUT"], 1U);
}

}  // namespace
}  // namespace tf::test
