#include <set>

#include "lock_support.h"

namespace tf::test {
namespace {

using PartRange = LockRequest::Relation;

LockRequest partNotes(std::string note) {
  note.resize(40, ' ');
  return {kPartsSet, FieldNumber{3}, PartRange::Equal, copyOf(asBytes(note))};
}

// HP's table of the modes that may be open together.
std::string statusOfOpening(int wanted, int held) {
  const std::set<std::pair<int, int>> together{{1, 1}, {1, 5}, {5, 5}, {2, 2}, {2, 6}, {4, 6}, {6, 6}, {6, 8}, {8, 8}};
  if (together.contains(std::minmax(wanted, held))) return "0";
  if (held == 3 || held == 7) return "-1 0 91";
  if (wanted == 3 || wanted == 7) return "-1 0 90";
  return wanted == 2 && (held == 1 || held == 5) ? "-1 0 48" : "-32 0 0";
}

LOCKS_ON_BOTH_ENGINES(Locks);

TEST_P(Locks, EveryPairOfOpenModesGoesTogetherOrClashesAsOnTheHp) {
  const LockingOpen mine = [&] {
    LockingOpen open(target.address());
    open.locks.reset();
    return open;
  }();
  for (int held = 1; held <= 8; ++held) {
    const Peer peer([&](Peer& self) {
      LockingOpen open(target.address(), held);
      self.say("open");
      self.hear();
      open.locks.reset();
      self.say("closed");
    });
    ASSERT_EQ(peer.hear(), "open");
    for (int wanted = 1; wanted <= 8; ++wanted) {
      EXPECT_EQ(statusOf([&] { admitOpen(*mine.base, {}, static_cast<OpenMode>(wanted)); }),
                statusOfOpening(wanted, held))
          << wanted << " beside " << held;
    }
    peer.say("close");
    ASSERT_EQ(peer.hear(), "closed");
  }
}

TEST_P(Locks, AnOpenClashesWithThoseOfItsOwnProcess) {
  const LockingOpen first(target.address(), 4);
  EXPECT_EQ(statusOf([&] { const LockingOpen second(target.address(), 4); }), "-32 0 0");
}

TEST_P(Locks, ConditionalLocksSayWhatIsInTheWay) {
  const std::vector<LockRequest> wanted{kWholeBase,    kAllParts,      kAllBins,       partCodes(5),
                                        partCodes(-5), partNotes("A"), partNotes("AA")};
  const std::vector<std::pair<LockRequest, std::string>> table{
      {kWholeBase, "20 0 0|20 0 0|20 0 0|20 0 0|20 0 0|20 0 0|20 0 0|"},
      {kAllParts, "20 0 1|22 0 0|0|22 0 0|22 0 0|22 0 0|22 0 0|"},
      {partCodes(5), "20 0 1|23 0 0|0|25 0 0|0|24 0 0|24 0 0|"},
      {partCodes(0, PartRange::AtMost), "20 0 1|23 0 0|0|0|25 0 0|24 0 0|24 0 0|"},
      {partCodes(-5, PartRange::AtLeast), "20 0 1|23 0 0|0|25 0 0|25 0 0|24 0 0|24 0 0|"},
      {partNotes("AA"), "20 0 1|23 0 0|0|24 0 0|24 0 0|0|25 0 0|"},
  };
  const LockingOpen mine(target.address());
  for (const auto& [held, expected] : table) {
    const auto holder = holderOf({held});
    ASSERT_EQ(holder->hear(), "0");
    std::string found;
    for (const LockRequest& request : wanted) {
      found += mine.tryLock({request}) + "|";
      mine.locks->unlock();
    }
    EXPECT_EQ(found, expected);
  }
}

TEST_P(Locks, ARefusedListKeepsThoseThatComeFirstInOrder) {
  const auto holder = holderOf({partCodes(5)});
  ASSERT_EQ(holder->hear(), "0");
  const LockingOpen mine(target.address());
  EXPECT_EQ(mine.tryLock({kAllBins, partCodes(9), partCodes(5), partCodes(2), partCodes(-7)}), "25 2 0");
  EXPECT_TRUE(mine.locks->coversEntry(kPartsSet, asBytes(unhex("FFFFFFF9") + std::string(44, ' '))));
  EXPECT_FALSE(mine.locks->coversEntry(kPartsSet, asBytes(unhex("00000009") + std::string(44, ' '))));
  EXPECT_FALSE(mine.locks->coversSet(kPartsSet));
  EXPECT_EQ(mine.tryLock({partCodes(2), kAllBins}), "0");
  EXPECT_TRUE(mine.locks->coversSet(kBinsSet));
  EXPECT_EQ(mine.locks->unlock(), 3);
  EXPECT_FALSE(mine.locks->holdsAny());
}

TEST_P(Locks, WaitersAreServedInArrivalOrder) {
  const LockingOpen mine(target.address());
  ASSERT_EQ(mine.tryLock({partCodes(1)}), "0");
  // Nothing that is held stands in the way of the second and third: only the first's place in the queue does.
  std::vector<std::unique_ptr<Peer>> queue;
  for (const LockRequest& request : {kWholeBase, kAllBins, kAllBins}) {
    queue.push_back(holderOf({request}));
    awaitWaiters(queue.size());
  }
  mine.locks->unlock();
  for (std::size_t i = 0; i < queue.size(); ++i) {
    ASSERT_EQ(queue[i]->hear(), "0");
    awaitWaiters(queue.size() - 1 - i);
    queue[i]->say("leave");
  }
}

TEST_P(Locks, AHolderDoesNotQueueBehindThoseWhoWaitForIt) {
  const LockingOpen mine(target.address());
  ASSERT_EQ(mine.tryLock({kAllParts}), "0");
  const auto waiter = holderOf({kWholeBase});
  awaitWaiters(1);
  EXPECT_EQ(mine.tryLock({kAllBins}), "0");
}

TEST_P(Locks, TheRequestThatClosesACircleGets26AndTheOthersGoOn) {
  const LockingOpen mine(target.address());
  ASSERT_EQ(mine.tryLock({partCodes(0)}), "0");
  std::vector<std::unique_ptr<Peer>> circle;
  for (int code = 1; code <= 2; ++code) {
    circle.push_back(std::make_unique<Peer>([&](Peer& self) {
      const LockingOpen open(target.address());
      open.awaitLock({partCodes(code)});
      self.say(open.awaitLock({partCodes(code - 1)}));
    }));
    awaitWaiters(circle.size());
  }
  EXPECT_EQ(mine.awaitLock({partCodes(2), partCodes(-1)}), "26 1 0");
  EXPECT_EQ(mine.locks->unlock(), 2);
  for (const auto& peer : circle) EXPECT_EQ(peer->hear(), "0");
}

TEST_P(Locks, WaitingForAnotherOpenOfOnesOwnIsADeadlock) {
  const LockingOpen first(target.address());
  const LockingOpen second(target.address());
  ASSERT_EQ(first.tryLock({kAllParts}), "0");
  EXPECT_EQ(second.tryLock({partCodes(1)}), "22 0 0");
  EXPECT_EQ(second.awaitLock({partCodes(1)}), "26 0 0");
}

TEST_P(Locks, ADeadlockIsFoundAcrossBasesAndEngines) {
  std::vector<std::pair<std::string, std::string>> others{{folder / "yard.db", "YARD"}};
  if (GetParam() == Engine::Postgresql) others.emplace_back(target.address(), "SHED");
  for (const auto& other : others) {
    addStore(other.first, other.second);
    const auto cross = [&](bool storeFirst) {
      return [&, storeFirst](Peer& self) {
        const LockingOpen store(target.address());
        const LockingOpen second(other.first, 1, other.second);
        self.say((storeFirst ? store : second).awaitLock({kWholeBase}));
        self.hear();
        self.say((storeFirst ? second : store).awaitLock({kWholeBase}));
      };
    };
    const Peer left(cross(true));
    const Peer right(cross(false));
    ASSERT_EQ(left.hear() + right.hear(), "00");
    right.say("cross");
    awaitWaiters(1);
    left.say("cross");
    const std::set<std::string> statuses{left.hear(), right.hear()};
    EXPECT_TRUE(statuses.contains("26 0 0"));
  }
}

TEST_P(Locks, TheyShowWithinATransactionAndOutlastItsRollback) {
  const LockingOpen holder(target.address());
  const LockingOpen other(target.address());
  {
    const Transaction transaction(*holder.base->connection, Intent::Write);
    ASSERT_EQ(holder.tryLock({kAllParts}), "0");
    holder.base->connection->execute("UPDATE " + partsTable() + " SET TALLY = 7");
    EXPECT_EQ(other.tryLock({kAllParts}), "22 0 0");
  }
  EXPECT_EQ(other.tryLock({kAllParts}), "22 0 0");
}

}  // namespace
}  // namespace tf::test
