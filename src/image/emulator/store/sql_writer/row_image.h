// An entry as the cells and kept bytes that give it back exactly.
#pragma once

#include "core/plan/row_codec.h"

namespace tf {

struct BytesToKeep {
  KeptValue value;
  Departure reason;
};

struct RowImage {
  // One for each column. The control columns are NULL, and so is a key whose bytes are no value.
  std::vector<Value> values;
  std::vector<BytesToKeep> kept;

  // Null if the column's value tells its bytes.
  [[nodiscard]] const BytesToKeep* keptFor(ColumnIndex column) const;
  [[nodiscard]] bool keepsBytesOf(const Table& table, FieldId field) const;
};

// `codec` is the table's. Throws a Refusal if the table cannot give the entry back.
RowImage imageOf(const Table& table, RowCodec& codec, Bytes entry);

}  // namespace tf
