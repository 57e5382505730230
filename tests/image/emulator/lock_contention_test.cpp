// These go through libot.so, as a C program does.
#include <future>

#include "libot/ot.h"
#include "lock_support.h"

namespace tf::test {
namespace {

// Counts in the TALLY of part 1. Any status but 0 throws.
class TallyClerk {
 public:
  TallyClerk() { check("DBOPEN", DBOPEN(base_.data(), ";", &kOne, status_.data())); }

  void lock() {
    constexpr std::int16_t kByDescriptors = 5;
    std::string list = "....PARTS;          CODE;           = ....";
    const std::array<std::int16_t, 2> countAndLength{1, 20};
    std::memcpy(list.data(), countAndLength.data(), 4);
    std::memcpy(list.data() + 38, &kPart, 4);
    check("DBLOCK", DBLOCK(base_.data(), list.data(), &kByDescriptors, status_.data()));
  }
  void unlock() { check("DBUNLOCK", DBUNLOCK(base_.data(), ";", &kOne, status_.data())); }
  void begin() { check("DBXBEGIN", DBXBEGIN(base_.data(), "", &kOne, status_.data(), &kNoText)); }
  void end() { check("DBXEND", DBXEND(base_.data(), "", &kOne, status_.data(), &kNoText)); }

  void add(std::int32_t amount) {
    constexpr std::int16_t kByKey = 7;
    std::int32_t tally = 0;
    check("DBGET", DBGET(base_.data(), "PARTS;", &kByKey, status_.data(), "TALLY;", &tally, &kPart));
    tally += amount;
    check("DBUPDATE", DBUPDATE(base_.data(), "PARTS;", &kOne, status_.data(), "TALLY;", &tally));
  }

  void count(int times, bool inTransactions) {
    for (int i = 0; i < times; ++i) {
      lock();
      if (inTransactions) begin();
      add(1);
      if (inTransactions) end();
      unlock();
    }
  }

 private:
  static constexpr std::int16_t kOne = 1;
  static constexpr std::int16_t kNoText = 0;
  static constexpr std::int32_t kPart = 1;

  void check(std::string_view call, int /*returned*/) const {
    if (status_[0] != 0) throw std::runtime_error(fmt::format("{} gave {}", call, status_[0]));
  }

  std::string base_ = "  STORE;";
  std::array<std::int16_t, 10> status_{};
};

void pointLibotAt(const std::string& address) {
  ::unsetenv("OT_CONFIG");
  ::setenv("OT_TARGET", address.c_str(), 1);
}

constexpr int kTallyRounds = 25;

LOCKS_ON_BOTH_ENGINES(LockContention);

TEST_P(LockContention, EightProcessesLoseNoUpdateThoughOneIsKilledHoldingTheLock) {
  std::vector<std::unique_ptr<Peer>> clerks;
  for (int number = 0; number < 8; ++number) {
    clerks.push_back(std::make_unique<Peer>([&](Peer& self) {
      pointLibotAt(target.address());
      TallyClerk clerk;
      self.say("open");
      self.hear();
      clerk.count(kTallyRounds, number % 2 == 1);
      self.say("counted");
      self.hear();
      if (number == 0) {
        clerk.lock();
        clerk.begin();
        clerk.add(1'000'000);
        self.say("half done");
        self.hear();
      }
      clerk.count(kTallyRounds, number % 2 == 0);
      self.say("counted");
    }));
  }
  for (const auto& clerk : clerks) ASSERT_EQ(clerk->hear(), "open");
  for (const auto& clerk : clerks) clerk->say("count");
  for (const auto& clerk : clerks) ASSERT_EQ(clerk->hear(), "counted");

  clerks[0]->say("lock");
  ASSERT_EQ(clerks[0]->hear(), "half done");
  const auto survivors = std::span(clerks).subspan(1);
  for (const auto& clerk : survivors) clerk->say("count");
  awaitWaiters(survivors.size());
  clerks[0]->kill();
  for (const auto& clerk : survivors) ASSERT_EQ(clerk->hear(), "counted");
  EXPECT_EQ(target.text("SELECT TALLY FROM " + partsTable()), std::to_string((8 + 7) * kTallyRounds));
}

TEST_P(LockContention, AThreadWaitsForAnotherThreadsLock) {
  const Peer program([&](Peer& self) {
    pointLibotAt(target.address());
    TallyClerk first;
    first.lock();
    auto second = std::async(std::launch::async, [] { TallyClerk().count(1, false); });
    self.hear();
    first.add(10);
    first.unlock();
    second.get();
    self.say("counted");
  });
  awaitWaiters(1);
  program.say("go on");
  ASSERT_EQ(program.hear(), "counted");
  EXPECT_EQ(target.text("SELECT TALLY FROM " + partsTable()), "11");
}

}  // namespace
}  // namespace tf::test
