// Lists a master's keys as they are stored, in the order of their type.
#pragma once

#include "image/emulator/store/sql_base.h"

namespace tf {

// From the master's table.
std::vector<ByteBuffer> storedKeysIn(SqlBase& base, const Table& master, const KeyRange& range);
// For a master that has no table: the values of its details' search items.
std::vector<ByteBuffer> keysOfDetails(SqlBase& base, SetNumber master);
std::vector<ByteBuffer> keysWithin(std::vector<ByteBuffer> keys, const Item& item, const KeyRange& range);

}  // namespace tf
