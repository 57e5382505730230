// Who waits for whom on PostgreSQL, with each order of events forced.
#include <algorithm>

#include "core/base/clock.h"
#include "image/writers/mill.h"
#include "image/writers/writers_support.h"
#include "support/peer.h"

namespace tf::test {
namespace {

enum class Client : std::uint8_t { Libot, Sql };

std::ostream& operator<<(std::ostream& stream, Client client) {
  return stream << (client == Client::Sql ? "Sql" : "Libot");
}

// Records 1 to 5. Writer 1 has account 1, and writer 2 has account 2. They share the tags 10 and 20.
constexpr std::array<Move, 5> kFirstMoves{
    {{1, 10, 5, 1, 1}, {2, 10, 5, 2, 2}, {1, 20, 7, 1, 3}, {2, 20, 7, 2, 4}, {1, 30, 9, 1, 5}}};

std::vector<Move> firstMoves(std::int32_t moreOnTag10 = 0) {
  std::vector<Move> moves(kFirstMoves.begin(), kFirstMoves.end());
  for (std::int32_t ticket = 0; ticket < moreOnTag10; ++ticket) moves.push_back({4, 10, 0, 0, ticket});
  return moves;
}

std::unique_ptr<MillWriter> writerOf(const Mill& mill, Client client, std::int32_t writer) {
  return client == Client::Sql ? millApplication(mill.target) : millProgram(writer);
}

// It says "done" after its work.
Peer secondWriter(const Mill& mill, Client client, const std::function<void(MillWriter&)>& work) {
  return Peer([&](Peer& self) {
    work(*writerOf(mill, client, 2));
    self.say("done");
  });
}

// Returns once the peer has either spoken or come to wait for a lock in the server.
bool comesToWait(const Mill& mill, const Peer& peer) {
  for (const Stopwatch waiting; !peer.hasSpoken() && waiting.elapsed() < Seconds(120);) {
    if (mill.target.text("SELECT count(*) FROM pg_locks WHERE NOT granted AND locktype = 'transactionid'") != "0")
      return true;
  }
  return false;
}

std::string ticketsOf(const Mill& mill, std::int32_t account) {
  return mill.target.text(
      fmt::format("SELECT TICKET FROM MOVES WHERE ACCOUNT = {} ORDER BY IMAXSOFT13_PATH_01", account));
}

// The first has a transaction open while the second writes.
class TwoWriters : public testing::TestWithParam<std::tuple<Client, Client>> {
 protected:
  static Client first() { return std::get<0>(GetParam()); }
  static Client second() { return std::get<1>(GetParam()); }
};
INSTANTIATE_TEST_SUITE_P(Of, TwoWriters,
                         testing::Combine(testing::Values(Client::Libot, Client::Sql),
                                          testing::Values(Client::Libot, Client::Sql)),
                         [](const auto& named) {
                           return testing::PrintToString(std::get<0>(named.param)) + "Then" +
                                  testing::PrintToString(std::get<1>(named.param));
                         });

// Tag 10's chain is short, about to have its count stored, and long.
TEST_P(TwoWriters, DoNotWaitOnOtherEntriesOrForAnUnsortedChain) {
  for (const std::int32_t more : {0, 509, 600}) {
    const Mill mill(Engine::Postgresql, firstMoves(more));
    const auto holder = writerOf(mill, first(), 1);
    holder->begin();
    holder->remove(5, kFirstMoves[4]);
    holder->add({1, 10, 6, 1, 6});
    holder->add({1, 10, 6, 1, 7});
    holder->change(1, kFirstMoves[0], {1, 10, 8, 1, 1});
    const Peer other = secondWriter(mill, second(), [](MillWriter& writer) {
      writer.add({2, 10, 6, 2, 8});
      writer.add({3, 40, 6, 2, 9});
      writer.change(2, kFirstMoves[1], {2, 10, 8, 2, 2});
      writer.remove(4, kFirstMoves[3]);
      writer.add({2, 10, 1, 2, 10});
      writer.count(1);
    });
    ASSERT_FALSE(comesToWait(mill, other)) << more;
    ASSERT_EQ(other.hear(), "done");
    holder->commit();
    EXPECT_EQ(ticketsOf(mill, 1) + ", " + ticketsOf(mill, 2), "6 7 3 1, 10 8 2");
    Caller reader;
    reader.base = "  MILL;";
    ASSERT_EQ(reader.open(5), 0);
    ASSERT_EQ(reader.find("MOVES;", "TAG;", std::string("\x0A\0\0\0", 4)), 0);
    EXPECT_EQ(reader.status.count, more + 6);
  }
}

TEST_P(TwoWriters, TakeTurnsOnOneSortedChain) {
  const Mill mill(Engine::Postgresql, firstMoves());
  const auto holder = writerOf(mill, first(), 1);
  holder->begin();
  holder->add({1, 40, 6, 1, 6});
  holder->add({1, 40, 8, 1, 7});
  const Peer other = secondWriter(mill, second(), [](MillWriter& writer) { writer.add({1, 50, 6, 2, 8}); });
  EXPECT_TRUE(comesToWait(mill, other));
  holder->commit();
  ASSERT_EQ(other.hear(), "done");
  EXPECT_EQ(ticketsOf(mill, 1), "1 6 8 3 7 5");
}

TEST_P(TwoWriters, KeepAnAutomaticEntryThatGainsADetailAsItLosesItsLast) {
  const Mill mill(Engine::Postgresql, firstMoves());
  const auto holder = writerOf(mill, first(), 1);
  holder->begin();
  holder->remove(5, kFirstMoves[4]);
  const Peer other = secondWriter(mill, second(), [](MillWriter& writer) { writer.add({2, 30, 1, 2, 6}); });
  comesToWait(mill, other);
  holder->commit();
  ASSERT_EQ(other.hear(), "done");
  EXPECT_EQ(mill.target.text("SELECT TICKET FROM TAGS JOIN MOVES USING (TAG) WHERE TAG = 30"), "6");
}

TEST_P(TwoWriters, KeepAnAutomaticEntryThatLosesItsLastDetailAsItGainsOne) {
  const Mill mill(Engine::Postgresql, {{2, 30, 9, 2, 1}});
  const auto holder = writerOf(mill, first(), 1);
  holder->begin();
  holder->add({1, 30, 1, 1, 2});
  const Peer other = secondWriter(mill, second(), [](MillWriter& writer) { writer.remove(1, {2, 30, 9, 2, 1}); });
  comesToWait(mill, other);
  holder->commit();
  ASSERT_EQ(other.hear(), "done");
  EXPECT_EQ(mill.target.text("SELECT TICKET FROM TAGS JOIN MOVES USING (TAG)"), "2");
}

TEST_P(TwoWriters, ShareAnAutomaticEntryThatBothBringAtOnce) {
  for (const bool commits : {true, false}) {
    const Mill mill(Engine::Postgresql, {});
    const auto holder = writerOf(mill, first(), 1);
    holder->begin();
    holder->add({1, 30, 1, 1, 1});
    const Peer other = secondWriter(mill, second(), [](MillWriter& writer) { writer.add({2, 30, 1, 2, 2}); });
    comesToWait(mill, other);
    commits ? holder->commit() : holder->undo();
    ASSERT_EQ(other.hear(), "done");
    EXPECT_EQ(mill.target.text("SELECT TICKET FROM TAGS JOIN MOVES USING (TAG) ORDER BY 1"), commits ? "1 2" : "2");
  }
}

// Each sees the other's detail still there.
TEST(TwoPrograms, RemoveAnAutomaticEntryWhoseLastTwoDetailsTheyDeleteAtOnce) {
  const Mill mill(Engine::Postgresql, firstMoves());
  const auto holder = millProgram(1);
  holder->begin();
  holder->remove(3, kFirstMoves[2]);
  const Peer other = secondWriter(mill, Client::Libot, [](MillWriter& writer) { writer.remove(4, kFirstMoves[3]); });
  comesToWait(mill, other);
  holder->commit();
  ASSERT_EQ(other.hear(), "done");
  EXPECT_EQ(mill.target.text("SELECT TAG FROM TAGS ORDER BY 1"), "10 30");
}

TEST(TwoPrograms, WhoseTransactionsCrossGetOneStatus26AndCanUndoIt) {
  const Mill mill(Engine::Postgresql, {});
  const auto crossing = [](std::int32_t number) {
    return Peer([number](Peer& self) {
      const auto writer = millProgram(number);
      writer->begin();
      writer->add({number, number, 1, number, number});
      self.say("ready");
      self.hear();
      try {
        writer->add({3 - number, number, 2, number, number});
      } catch (const Error& error) {
        if (error.cause() != Error::Cause::Deadlock) throw;
        writer->undo();
        writer->add({3, 3, 1, number, number});
        return self.say("26");
      }
      writer->commit();
      self.say("0");
    });
  };
  const std::array peers{crossing(1), crossing(2)};
  for (const Peer& peer : peers) ASSERT_EQ(peer.hear(), "ready");
  for (const Peer& peer : peers) peer.say("go");
  const std::array statuses{peers[0].hear(), peers[1].hear()};
  ASSERT_TRUE(std::ranges::is_permutation(statuses, std::array{"0", "26"})) << statuses[0] << statuses[1];
  const bool firstWon = statuses[0] == "0";
  EXPECT_EQ(mill.target.text("SELECT ACCOUNT, WRITER FROM MOVES ORDER BY 1"), firstWon ? "1|1 2|1 3|2" : "1|2 2|2 3|1");
  EXPECT_EQ(mill.target.text("SELECT TAG FROM TAGS ORDER BY 1"), firstWon ? "1 3" : "2 3");
  EXPECT_TRUE(isSound(mill.target));
}

}  // namespace
}  // namespace tf::test
