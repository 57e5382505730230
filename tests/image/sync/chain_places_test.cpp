#include "image/sync/chain_places.h"

#include <gtest/gtest.h>

#include <bit>
#include <utility>

#include "support/models/random_database.h"

namespace tf::test {
namespace {

// Tries every choice of the places that stay.
int mostThatCanStay(const std::vector<StoredPlace>& held) {
  int most = 0;
  for (unsigned choice = 0; choice < 1U << held.size(); ++choice) {
    std::uint32_t last = 0;
    bool ascends = true;
    for (std::size_t i = 0; i < held.size(); ++i) {
      const std::uint32_t place = (choice >> i & 1) != 0 ? raw(held[i]) : last + 1;
      ascends &= place > std::exchange(last, place);
    }
    if (ascends) most = std::max(most, std::popcount(choice));
  }
  return most;
}

TEST(ChainPlaces, AscendAndKeepAsManyAsAnyNumberingCould) {
  Dice dice(1);
  for (int round = 0; round < 2000; ++round) {
    std::vector<StoredPlace> held(dice.roll(0, 7));
    for (StoredPlace& place : held) place = dice.oneIn(3) ? StoredPlace::None : StoredPlace{dice.roll(1, 12)};
    std::vector<StoredPlace> places = held;
    const bool changed = renumberChain(places);
    int stayed = 0;
    for (std::size_t i = 0; i < places.size(); ++i) {
      ASSERT_GT(raw(places[i]), i == 0 ? 0 : raw(places[i - 1]));
      stayed += places[i] == held[i] ? 1 : 0;
    }
    ASSERT_EQ(stayed, mostThatCanStay(held)) << round;
    ASSERT_EQ(changed, places != held);
  }
}

}  // namespace
}  // namespace tf::test
