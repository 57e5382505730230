#include "image/emulator/locks/lock_rules.h"

#include <gtest/gtest.h>

#include "support/places.h"

namespace tf::test {
namespace {

Lock lockOn(ItemType type, LockRequest::Relation relation, std::string_view hex) {
  return {{SetNumber{1}, FieldNumber{1}, relation, fromHex(hex)}, type};
}

TEST(LockRanges, FollowTheOrderOfEachType) {
  using enum LockRequest::Relation;
  const std::vector<std::pair<ItemType, std::vector<std::string_view>>> ascending{
      {ItemType::I, {"8000", "FFFF", "0000", "0001", "7FFF"}},
      {ItemType::J, {"FFFFFFFE", "FFFFFFFF", "00000100"}},
      {ItemType::K, {"0000", "7FFF", "8000", "FFFF"}},
      // -2, -1, 0, 1 and 2.
      {ItemType::E, {"C0000000", "BF800000", "00000000", "3F800000", "40000000"}},
      {ItemType::R, {"C0400000", "C0000000", "00000000", "40000000", "40400000"}},
      {ItemType::P, {"100D", "009D", "000C", "009F", "010C"}},
      // -10, -9, -1, 0, 1, 9 and 10.
      {ItemType::Z, {"317D", "3052", "304A", "307B", "3031", "3049", "3130"}},
      {ItemType::X, {"2020", "4120", "4141", "6120", "C520"}},
  };
  for (const auto& [type, values] : ascending) {
    for (std::size_t i = 0; i < values.size(); ++i) {
      for (std::size_t j = 0; j < values.size(); ++j) {
        SCOPED_TRACE(std::string(values[i]) + " against " + std::string(values[j]));
        const Lock upTo = lockOn(type, AtMost, values[i]);
        EXPECT_EQ(inRange(upTo, fromHex(values[j])), j <= i);
        EXPECT_EQ(conflictBetween(upTo, lockOn(type, AtLeast, values[j])).has_value(), j <= i);
        EXPECT_EQ(conflictBetween(lockOn(type, Equal, values[j]), lockOn(type, AtLeast, values[i])).has_value(),
                  j >= i);
        EXPECT_EQ(conflictBetween(upTo, lockOn(type, AtMost, values[j])), LockConflict::SameEntries);
      }
    }
  }
}

TEST(LockRanges, SpellingsOfOneNumberAreOneValue) {
  using enum LockRequest::Relation;
  EXPECT_TRUE(inRange(lockOn(ItemType::P, Equal, "005C"), fromHex("005F")));
  EXPECT_TRUE(inRange(lockOn(ItemType::P, Equal, "000D"), fromHex("000C")));
  EXPECT_TRUE(inRange(lockOn(ItemType::Z, Equal, "3045"), fromHex("3035")));
  EXPECT_TRUE(inRange(lockOn(ItemType::E, Equal, "80000000"), fromHex("00000000")));
  EXPECT_FALSE(inRange(lockOn(ItemType::P, Equal, "005C"), fromHex("005D")));
}

}  // namespace
}  // namespace tf::test
