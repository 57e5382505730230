// The order of libot's writers on SQLite.
#include <csignal>

#include "core/target/lock_table.h"
#include "image/emulator/store/writers_lock.h"
#include "lock_support.h"

namespace tf::test {
namespace {

class QueuedWriters : public LockTest {
 protected:
  // Each adds its digit to the end of the tally, and the first does so twice. They arrive in order behind `mine`.
  void queueUp(int count) {
    mine = std::make_unique<LockingOpen>(target.address());
    ASSERT_TRUE(mine->base->session->startLog(*mine->base->connection));
    awaitWritersLock(*mine->base, turn);
    for (int digit = 1; digit <= count; ++digit) {
      writers.push_back(std::make_unique<Peer>([&](Peer& self) {
        const LockingOpen open(target.address());
        for (int round = digit == 1 ? 0 : 1; round < 2; ++round) {
          std::unique_ptr<Transaction> transaction;
          awaitWritersLock(*open.base, transaction);
          open.base->connection->execute(fmt::format("UPDATE PARTS SET TALLY = TALLY * 10 + {}", digit));
          transaction->commit();
        }
        self.say("written");
        self.hear();
      }));
      awaitWaits(writers.size());
    }
  }
  [[nodiscard]] std::int64_t tally() const { return mine->base->connection->integer("SELECT TALLY FROM PARTS"); }

  std::unique_ptr<LockingOpen> mine;
  std::unique_ptr<Transaction> turn;
  std::vector<std::unique_ptr<Peer>> writers;
};
INSTANTIATE_TEST_SUITE_P(On, QueuedWriters, testing::Values(Engine::Sqlite), testing::PrintToStringParamName());

TEST_P(QueuedWriters, TheyAreServedInOrderAndOneThatComesAgainGoesLast) {
  queueUp(6);
  turn.reset();
  for (const auto& writer : writers) ASSERT_EQ(writer->hear(), "written");
  EXPECT_EQ(tally(), 1234561);
}

TEST_P(QueuedWriters, AKilledOrStoppedWaiterIsPassedOver) {
  queueUp(4);
  {
    // It must not be stopped while it has the latch.
    const auto table = mine->base->target->lockTable(mine->base->connection, DatabaseKey{});
    const LockTable::Latch latch(*table);
    ASSERT_EQ(::kill(writers[1]->pid(), SIGSTOP), 0);
  }
  writers[0]->kill();
  turn.reset();
  ASSERT_EQ(writers[2]->hear() + writers[3]->hear(), "writtenwritten");
  ASSERT_EQ(::kill(writers[1]->pid(), SIGCONT), 0);
  ASSERT_EQ(writers[1]->hear(), "written");
  EXPECT_EQ(tally(), 342);
}

}  // namespace
}  // namespace tf::test
