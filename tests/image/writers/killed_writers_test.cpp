// Sixteen processes write at once, half of them by plain SQL, while one after another is killed and replaced.
// TURBOFERRY_KILLS makes the run longer.
#include <algorithm>
#include <set>
#include <thread>

#include "core/base/clock.h"
#include "image/writers/mill_worker.h"
#include "image/writers/writers_support.h"
#include "support/dice.h"
#include "support/peer.h"

namespace tf::test {
namespace {

// The first account's chain and tag 1's start just short of 512, from which length a count is stored. The second
// account's and tag 0's are past it.
std::vector<Move> loadedMoves() {
  std::vector<Move> moves;
  for (std::int32_t ticket = 0; ticket < 1100; ++ticket)
    moves.push_back({ticket < 505 ? 1 : 2, ticket % 2 == 0 && ticket < 1010 ? 1 : 0, ticket % 10, 0, ticket});
  return moves;
}

// One writer's moves, by ticket.
struct Holdings {
  std::map<std::int32_t, Move> moves;
  // In the writer's own count of changes, when each came to its place on the two paths.
  std::array<std::map<std::int32_t, unsigned>, 2> arrivals;
  unsigned changes = 0;

  void make(const Deed::Change& change) {
    const Move& move = change.move;
    const auto [old, isNew] = moves.insert({move.ticket, move});
    ++changes;
    if (isNew || old->second.account != move.account || old->second.grade != move.grade)
      arrivals[0][move.ticket] = changes;
    if (isNew || old->second.tag != move.tag) arrivals[1][move.ticket] = changes;
    old->second = move;
    if (change.removes) moves.erase(old);
  }
};

struct PlacedMove {
  int record;
  Move move;
};

class KilledWriters : public testing::TestWithParam<Engine> {
 protected:
  void runAndKill(unsigned kills) {
    constexpr std::size_t kProcesses = 16;
    std::vector<std::unique_ptr<Peer>> peers;
    std::array<std::int32_t, kProcesses> writers{};
    const auto start = [&](std::size_t slot) {
      writers[slot] += static_cast<std::int32_t>(writers[slot] == 0 ? slot + 1 : kProcesses);
      return std::make_unique<Peer>([&](Peer& self) {
        workAtRandom(mill.target, writers[slot], *journal);
        self.say("done");
      });
    };
    for (std::size_t slot = 0; slot < kProcesses; ++slot) peers.push_back(start(slot));
    for (Dice dice(kills); kills > 0; --kills) {
      ASSERT_NO_FATAL_FAILURE(awaitCommits(peers));
      std::this_thread::sleep_for(std::chrono::microseconds(dice.roll(0, 3000)));
      const std::size_t slot = dice.roll(0, kProcesses - 1);
      peers[slot]->kill();
      ASSERT_EQ(peers[slot]->hear(), "gone");
      peers[slot] = start(slot);
    }
    journal->isClosing = true;
    for (const std::unique_ptr<Peer>& peer : peers) ASSERT_EQ(peer->hear(), "done");
  }

  // Both kinds of writer must get on.
  void awaitCommits(const std::vector<std::unique_ptr<Peer>>& peers) const {
    constexpr unsigned kCommits = 15;
    const unsigned byLibot = journal->commitsByLibot + kCommits;
    const unsigned bySql = journal->commitsBySql + kCommits;
    for (const Stopwatch waiting; journal->commitsByLibot < byLibot || journal->commitsBySql < bySql;) {
      for (const std::unique_ptr<Peer>& peer : peers) ASSERT_FALSE(peer->hasSpoken()) << peer->hear();
      ASSERT_LT(waiting.elapsed(), Seconds(120)) << "the writers have stalled";
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
    }
  }

  // The server may still be committing for a process that has gone.
  void awaitServer() const {
    const std::string others =
        "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND backend_type = 'client backend' "
        "AND pid <> pg_backend_pid()";
    for (const Stopwatch waiting; GetParam() == Engine::Postgresql && mill.target.text(others) != "0";)
      ASSERT_LT(waiting.elapsed(), Seconds(120));
  }

  [[nodiscard]] std::span<const Deed> deeds() const { return {journal->deeds.data(), journal->length}; }

  // An update that was lost would have told two writers the same tally, or left it too low.
  void expectTally(std::int32_t account, bool bySql) const {
    std::set<int> told;
    std::size_t unanswered = 0;
    for (const Deed& deed : deeds()) {
      if (deed.account != account || usesSql(deed.writer) != bySql) continue;
      if (deed.state == Deed::State::Tried) ++unanswered;
      if (deed.state != Deed::State::Committed) continue;
      EXPECT_TRUE(told.insert(deed.tally).second) << "two writers were told " << deed.tally;
    }
    const int tally = std::stoi(mill.target.text(
        fmt::format("SELECT {}_TALLY FROM ACCOUNTS WHERE ACCOUNT = {}", bySql ? "NEW" : "OLD", account)));
    ASSERT_FALSE(told.empty());
    EXPECT_GE(tally, *told.rbegin());
    EXPECT_LE(static_cast<std::size_t>(tally), told.size() + unanswered);
  }

  [[nodiscard]] std::map<std::int32_t, std::vector<PlacedMove>> chainsOn(std::size_t path) const {
    std::map<std::int32_t, std::vector<PlacedMove>> chains;
    const QueryResult result = mill.target.query(fmt::format(
        "SELECT ACCOUNT, TAG, GRADE, WRITER, TICKET, IMAXSOFT13_SEQ_NO FROM MOVES ORDER BY IMAXSOFT13_PATH_0{}",
        path + 1));
    for (const TextRow& row : result.rows) {
      const auto at = [&](std::size_t column) { return std::stoi(row[column]); };
      chains[at(path)].push_back({at(5), {at(0), at(1), at(2), at(3), at(4)}});
    }
    return chains;
  }

  // Each writer's moves are those that it was told of. The deed that it was killed in is there whole, or not at all.
  [[nodiscard]] std::map<std::int32_t, Holdings> expectMoves() const {
    std::map<std::int32_t, std::map<std::int32_t, Move>> found;
    for (const auto& [account, chain] : chainsOn(0)) {
      for (const auto& [record, move] : chain)
        EXPECT_TRUE(found[move.writer].insert({move.ticket, move}).second) << move;
    }
    std::map<std::int32_t, Holdings> holdings;
    for (const Move& move : loadedMoves()) holdings[0].make({move});
    for (const Deed& deed : deeds()) {
      Holdings& own = holdings[deed.writer];
      const bool counts =
          deed.state == Deed::State::Committed || (deed.state == Deed::State::Tried && own.moves != found[deed.writer]);
      for (std::size_t i = 0; counts && i < deed.changeCount; ++i) own.make(deed.changes[i]);
    }
    for (const auto& [writer, own] : holdings) EXPECT_EQ(found[writer], own.moves) << "writer " << writer;
    EXPECT_EQ(found.size(), holdings.size());
    return holdings;
  }

  // A writer's own moves lie in the order of their arrival, but for libot's on a sorted chain, which go by their bytes.
  static void expectOrder(std::size_t path, const std::vector<PlacedMove>& chain,
                          const std::map<std::int32_t, Holdings>& holdings) {
    const bool isSorted = path == 0;
    std::map<std::pair<std::int32_t, std::int32_t>, unsigned> latest;
    std::int32_t grade = 0;
    for (const auto& [record, move] : chain) {
      ASSERT_LE(grade, move.grade) << "record " << record;
      if (isSorted) grade = move.grade;
      if (isSorted && !usesSql(move.writer)) continue;
      const unsigned arrival = holdings.at(move.writer).arrivals[path].at(move.ticket);
      ASSERT_LT(std::exchange(latest[{move.writer, grade}], arrival), arrival) << move << " on path " << path + 1;
    }
  }

  static void expectLibotToRead(std::size_t path, std::int32_t key, const std::vector<PlacedMove>& chain, Caller& db) {
    ASSERT_EQ(db.find("MOVES;", path == 0 ? "ACCOUNT;" : "TAG;", {reinterpret_cast<const char*>(&key), sizeof key}), 0);
    EXPECT_EQ(db.status.count, std::ssize(chain));
    for (const PlacedMove& placed : chain) {
      ASSERT_EQ(db.get("MOVES;", 5), 0);
      ASSERT_EQ(db.status.record, placed.record);
    }
    EXPECT_EQ(db.get("MOVES;", 5), OT_END_OF_CHAIN);
  }

  Mill mill{GetParam(), loadedMoves()};
  std::shared_ptr<Journal> journal = makeSharedJournal();
};
INSTANTIATE_TEST_SUITE_P(On, KilledWriters, testing::Values(Engine::Sqlite, Engine::Postgresql),
                         testing::PrintToStringParamName());

TEST_P(KilledWriters, LoseNoUpdateAndLeaveEveryChainCountAndAutomaticMasterRight) {
  ASSERT_NO_FATAL_FAILURE(runAndKill(numberFromEnvironment("TURBOFERRY_KILLS", 32)));
  ASSERT_NO_FATAL_FAILURE(awaitServer());
  for (std::int32_t account = 1; account <= kLastHotAccount; ++account) {
    for (const bool bySql : {false, true}) expectTally(account, bySql);
  }
  const std::map<std::int32_t, Holdings> holdings = expectMoves();
  ASSERT_FALSE(HasFailure());

  Caller db;
  db.base = "  MILL;";
  ASSERT_EQ(db.open(5), 0);
  for (const std::size_t path : {0, 1}) {
    for (const auto& [key, chain] : chainsOn(path)) {
      SCOPED_TRACE(fmt::format("path {}, key {}", path + 1, key));
      expectOrder(path, chain, holdings);
      expectLibotToRead(path, key, chain, db);
    }
  }
  ASSERT_EQ(db.close(), 0);
  EXPECT_EQ(mill.target.text("SELECT TAG FROM MOVES EXCEPT SELECT TAG FROM TAGS"), "");
  // Only plain SQL's deletes may leave an entry behind.
  EXPECT_EQ(mill.target.text("SELECT TAG FROM TAGS WHERE TAG % 2 = 0 EXCEPT SELECT TAG FROM MOVES"), "");
  EXPECT_TRUE(isSound(mill.target));
}

}  // namespace
}  // namespace tf::test
