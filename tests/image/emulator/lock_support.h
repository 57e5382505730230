// A small migrated base, and other processes that open and lock it.
#pragma once

#include <functional>
#include <set>

#include "image/emulator/locks/lock_holder.h"
#include "support/assertions.h"
#include "support/peer.h"

namespace tf::test {

// For a peer that must be bound by files' permissions.
void giveUpRoot();

// "0", or a refusal's three halfwords: "20 0 1".
std::string statusOf(const std::function<void()>& action);

struct LockingOpen {
  explicit LockingOpen(const std::string& address, int mode = 1, std::string_view name = "STORE");
  // NOLINTBEGIN(modernize-use-nodiscard): tests also call these only to take a lock.
  std::string tryLock(const std::vector<LockRequest>& requests) const;
  std::string awaitLock(const std::vector<LockRequest>& requests) const;
  // NOLINTEND(modernize-use-nodiscard)

  std::unique_ptr<SqlBase> base;
  std::unique_ptr<LockHolder> locks;
};

inline constexpr SetNumber kPartsSet{1};
inline constexpr SetNumber kBinsSet{2};
inline const LockRequest kWholeBase{};
inline const LockRequest kAllParts{kPartsSet};
inline const LockRequest kAllBins{kBinsSet};
LockRequest partCodes(std::int32_t code, LockRequest::Relation relation = LockRequest::Relation::Equal);

// STORE has a master PARTS (CODE I2, TALLY I2, NOTE X40) with the entry 1, 0, and a master BINS (BIN X4).
class LockTest : public EngineTest {
 protected:
  void SetUp() override { addStore(target.address(), "STORE"); }
  void addStore(const std::string& address, const std::string& name) const;
  // Returns once this many opens are waiting for a lock.
  void awaitWaiters(std::size_t count, std::string_view name = "STORE") const;
  // Its work is to take these locks, say the status, and keep them.
  [[nodiscard]] std::unique_ptr<Peer> holderOf(const std::vector<LockRequest>& requests) const;
  [[nodiscard]] std::string partsTable() const { return GetParam() == Engine::Sqlite ? "PARTS" : "store.parts"; }
  // Returns once the listing has this many waits, and gives each as "WAITER for OBJECT behind HOLDER". An open is its
  // process id there, and anyone else is "other".
  // NOLINTNEXTLINE(modernize-use-nodiscard): it is also called only to wait.
  std::multiset<std::string> awaitWaits(std::size_t count) const;

  // For addStore().
  CatalogFormat format = CatalogFormat::Second;
};

class FirstFormatLockTest : public LockTest {
 protected:
  FirstFormatLockTest() { format = CatalogFormat::First; }
};

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a type's name.
#define LOCKS_ON_BOTH_ENGINES(Suite)                                                       \
  using Suite = LockTest;                                                                  \
  INSTANTIATE_TEST_SUITE_P(On, Suite, testing::Values(Engine::Sqlite, Engine::Postgresql), \
                           testing::PrintToStringParamName())
#define LOCKS_ON(Suite, engine) \
  using Suite = LockTest;       \
  INSTANTIATE_TEST_SUITE_P(On, Suite, testing::Values(engine), testing::PrintToStringParamName())
// NOLINTEND(bugprone-macro-parentheses)

}  // namespace tf::test
