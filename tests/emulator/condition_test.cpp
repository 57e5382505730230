#include "emulator/condition.h"

#include "support/assertions.h"

namespace tf::test {
namespace {

TEST(Refusal, CarriesItsHalfwordsAndCause) {
  const Refusal refusal(ConditionWord{20}, "held", 2, 1);
  EXPECT_EQ(fmt::format("{} {} {} {}", static_cast<int>(refusal.condition()), refusal.second(), refusal.third(),
                        refusal.what()),
            "20 2 1 held");
}

}  // namespace
}  // namespace tf::test
