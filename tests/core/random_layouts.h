// Tables with every kind of stored form, and records for them with sound and unsound bytes.
#pragma once

#include "core/plan/plan.h"
#include "support/dice.h"

namespace tf::test {

// Its fields are an item that conditions test, a key with derived columns, a plain item, a compound item and a split
// one.
inline constexpr std::uint16_t kRandomFields = 5;
Table randomLayout(Dice& dice, const EngineLimits& limits);
ByteBuffer randomRecord(Dice& dice, const Table& table);

}  // namespace tf::test
