// Finds two keys whose bytes differ but whose SQL values are equal.
#pragma once

#include <optional>
#include <vector>

#include "core/plan/column_profile.h"

namespace tf {

// A master's key column, or a search column of one of its details.
struct KeyColumn {
  const Table* table;
  const StoredForm* form;
};

// `combined` profiles all the columns together. Returns the bytes of one key that has such a twin.
// Memory is bounded: where many keys depart from the usual style, it makes more passes.
std::optional<ByteBuffer> findKeyCollision(const TableScan& scan, const std::vector<KeyColumn>& columns,
                                           const ColumnProfile& combined);

}  // namespace tf
