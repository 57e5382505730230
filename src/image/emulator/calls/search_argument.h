// DBFIND's arguments for a B-tree search, and the text of a SQL condition.
#pragma once

#include <optional>

#include "image/emulator/calls/open_base.h"

namespace tf {

constexpr bool isText(ItemType type) { return type == ItemType::X || type == ItemType::U; }

// Nothing if the value holds no wildcard. It reads no further than the wildcard.
std::optional<KeyRange> wildcardRange(const Item& key, InParameter argument, std::uint8_t wildcard);
KeyRange rangeOfOne(const ByteBuffer& key);
// Modes 4 and 24. Throws a Refusal.
KeyRange structuredRange(const OpenBase& open, const Item& key, InParameter argument);
// DBFIND 80, 88 and 89, and DBGET 78. Throws a Refusal.
std::vector<RecordNumber> recordsMeetingCondition(OpenBase& open, SetNumber set, InParameter argument);

}  // namespace tf
