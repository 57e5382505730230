// The exported calls when memory runs out.
#include <dlfcn.h>

#include "image/emulator/libot_caller.h"
#include "image/emulator/written_base.h"

namespace {

// When it counts down to 0, that one allocation fails.
thread_local std::size_t allocationsUntilFailure = 0;

}  // namespace

// It passes on to the usual one, so that the usual delete and the sanitizers still match it.
// NOLINTNEXTLINE(misc-new-delete-overloads,cert-dcl54-cpp)
void* operator new(std::size_t bytes) {
  static const auto kUsual = reinterpret_cast<void* (*)(std::size_t)>(::dlsym(RTLD_NEXT, "_Znwm"));
  if (allocationsUntilFailure > 0 && --allocationsUntilFailure == 0) throw std::bad_alloc();
  return kUsual(bytes);
}

namespace tf::test {
namespace {

// An exported call in which the nth allocation fails.
template <class Procedure>
auto starved(Procedure procedure, std::size_t nth) {
  return [=](auto... parameters) {
    allocationsUntilFailure = nth;
    const int result = procedure(parameters...);
    allocationsUntilFailure = 0;
    return result;
  };
}

KENNEL_ON(LibotMemory, Engine::Sqlite, Engine::Postgresql);

TEST_P(LibotMemory, ACallThatRunsOutSaysSoAndLeavesOnlyUndo) {
  ASSERT_EQ(db.open(3), 0);
  EXPECT_EQ(db.transact(DBXBEGIN), 0);
  EXPECT_EQ(db.put("OWNERS;", "CCcc"), 0);
  EXPECT_EQ(db.call(starved(DBPUT, 1), "OWNERS;", 1, "@;", "DDdd"), -9004);
  EXPECT_TRUE(contains(db.explained(), {"DBPUT", "RAN OUT OF MEMORY"}));
  EXPECT_EQ(db.transact(DBXEND), -222);
  EXPECT_EQ(db.transact(DBXUNDO), 0);
  EXPECT_EQ(db.get("OWNERS;", 7, "CC"), 17);
}

TEST_P(LibotMemory, AChangeThatRunsOutAnywhereIsWholeOrAbsentAndTheOpenGoesOn) {
  ASSERT_EQ(db.open(3), 0);
  const std::string pet = "AAt1r1" + half(7);
  std::size_t nth = 1;
  for (; db.call(starved(DBPUT, nth), "PETS;", 1, "@;", pet.data()) == -9004; nth += 1 + nth / 64) {
    ASSERT_EQ(db.find("PETS;", "KEY;", "AA"), 0) << nth;
    const bool isThere = db.status.count == 1;
    ASSERT_EQ(db.get("TAGS;", 7, "t1"), isThere ? 0 : 17) << nth;
    if (isThere) {
      ASSERT_TRUE(db.get("PETS;", 5) == 0 && db.got() == pet && db.erase("PETS;") == 0) << nth;
    }
  }
  EXPECT_EQ(db.status.condition, 0) << nth << db.explained();
  EXPECT_GT(nth, 20U);
  EXPECT_EQ(db.close(), 0);
  EXPECT_EQ(target.text("SELECT TAG, QTY FROM PETS"), "t1|7");
  EXPECT_TRUE(passesIntegrity(target));
}

}  // namespace
}  // namespace tf::test
