// DBLOCK's short way on PostgreSQL, in the second format.
#include <algorithm>
#include <random>

#include "lock_support.h"
#include "support/loopback_proxy.h"
#include "support/postgres_server.h"
#include "support/sql_session.h"

namespace tf::test {
namespace {

LOCKS_ON(ClaimedLocks, Engine::Postgresql);

LockRequest partsByItem(unsigned field, std::uint8_t value, LockRequest::Relation relation = {}) {
  return {kPartsSet, static_cast<FieldNumber>(field), relation, ByteBuffer(field == 3 ? 40 : 4, value)};
}

TEST_P(ClaimedLocks, AnUncontendedListIsOneRoundTripEachWayAndNeedsNoLatch) {
  const LoopbackProxy proxy(PostgresServer::shared().socketFolder() / ".s.PGSQL.5432", std::chrono::milliseconds(1));
  const LockingOpen mine(proxy.url(PostgresServer::kSuperuser, target.name()));
  const LockingOpen neighbour(target.address());
  SqlSession latch(target, "store");
  latch.query("SELECT pg_advisory_lock(1331691520, 0)");
  const auto tripsOf = [&](const std::vector<LockRequest>& requests) {
    const unsigned before = proxy.roundTrips();
    EXPECT_EQ(mine.tryLock(requests), "0");
    EXPECT_EQ(mine.locks->unlock(), requests.size());
    return proxy.roundTrips() - before;
  };
  EXPECT_EQ(tripsOf({kWholeBase}), 2);
  EXPECT_EQ(tripsOf({partCodes(3, LockRequest::Relation::AtLeast), kAllBins}), 2);
  ASSERT_EQ(neighbour.tryLock({partCodes(4)}), "0");
  EXPECT_EQ(tripsOf({partCodes(1), partCodes(2), partCodes(3), kAllBins}), 2);

  const Transaction transaction(*mine.base->connection, Intent::Write);
  EXPECT_EQ(tripsOf({partCodes(1)}), 2);
  EXPECT_EQ(neighbour.tryLock({partCodes(1)}), "0");
}

TEST_P(ClaimedLocks, AWaiterSlowsOnlyThoseThatItIsInTheWayOf) {
  const LockingOpen first(target.address());
  const LockingOpen second(target.address());
  ASSERT_EQ(first.tryLock({partCodes(1)}), "0");
  // A refusal must leave no claim behind.
  ASSERT_EQ(second.tryLock({kWholeBase}), "20 0 1");
  const auto waiter = holderOf({partCodes(1)});
  awaitWaiters(1);
  SqlSession latch(target, "store");
  latch.query("SELECT pg_advisory_lock(1331691520, 0)");
  EXPECT_EQ(first.tryLock({partCodes(2), kAllBins}), "0");
}

TEST_P(ClaimedLocks, EveryStatusIsThatOfTheFirstFormatInTheSameDatabase) {
  format = CatalogFormat::First;
  addStore(target.address(), "SHED");
  std::vector<std::pair<LockingOpen, LockingOpen>> opens;
  for (int i = 0; i < 3; ++i)
    opens.emplace_back(LockingOpen(target.address()), LockingOpen(target.address(), 1, "SHED"));
  std::mt19937 random(15);
  const auto anyRequest = [&]() -> LockRequest {
    const auto kind = random() % 16;
    if (kind < 3) return std::array{kWholeBase, kAllParts, kAllBins}[kind];
    const auto field = static_cast<unsigned>(kind < 10 ? 1 : 1 + random() % 3);
    const auto relation = static_cast<LockRequest::Relation>(kind == 3 ? 1 + random() % 2 : 0);
    return partsByItem(field, static_cast<std::uint8_t>(random() % 4), relation);
  };
  std::set<std::string> seen;
  for (int step = 0; step < 400; ++step) {
    const auto& [second, first] = opens[random() % opens.size()];
    if (random() % 2 == 0) {
      ASSERT_EQ(second.locks->unlock(), first.locks->unlock()) << step;
      continue;
    }
    std::vector<LockRequest> requests{anyRequest()};
    if (random() % 3 == 0) requests.push_back(anyRequest());
    const std::string status = first.tryLock(requests);
    ASSERT_EQ(second.tryLock(requests), status) << step;
    seen.insert(status.substr(0, 2));
  }
  EXPECT_EQ(seen, (std::set<std::string>{"0", "20", "22", "23", "24", "25"}));
}

TEST_P(ClaimedLocks, AServerThatRunsOutOfRoomLeavesNothingLocked) {
  const LockingOpen mine(target.address());
  const LockingOpen other(target.address());
  std::mt19937 random(15);
  LockRequest huge = partsByItem(3, 0);
  // Each four bytes take a slot, and the test server has far fewer than this.
  huge.value.resize(60'000);
  std::vector<LockRequest> requests(2, huge);
  for (LockRequest& request : requests)
    std::ranges::generate(request.value, [&] { return static_cast<std::uint8_t>(random()); });
  const Transaction transaction(*mine.base->connection, Intent::Write);
  EXPECT_THROW(mine.tryLock(requests), Error);
  EXPECT_EQ(other.tryLock({kAllParts}), "0");
  EXPECT_EQ(mine.tryLock({partCodes(1)}), "22 0 0");
}

TEST_P(ClaimedLocks, ProcessesOnDifferentKeysAreNeverRefused) {
  std::vector<std::unique_ptr<Peer>> clerks;
  for (int code = 0; code < 4; ++code) {
    clerks.push_back(std::make_unique<Peer>([&](Peer& self) {
      const LockingOpen open(target.address());
      self.say("open");
      self.hear();
      std::string status = "0";
      for (int round = 0; round < 200 && status == "0"; ++round) {
        status = open.tryLock({partCodes(code)});
        open.locks->unlock();
      }
      self.say(status);
    }));
  }
  for (const auto& clerk : clerks) ASSERT_EQ(clerk->hear(), "open");
  for (const auto& clerk : clerks) clerk->say("go");
  for (const auto& clerk : clerks) EXPECT_EQ(clerk->hear(), "0");
}

}  // namespace
}  // namespace tf::test
