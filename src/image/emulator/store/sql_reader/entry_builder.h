// Rebuilds an entry from only some of its table's columns. The other items are zeros.
#pragma once

#include <optional>

#include "core/plan/row_codec.h"

namespace tf {

class EntryBuilder {
 public:
  // `fields` says which to take, by field. It borrows the table.
  EntryBuilder(const Table& table, const std::vector<bool>& fields);

  // The columns that build() needs, in the order of its cells. A kept value's column is a place in this list.
  [[nodiscard]] const std::vector<const Column*>& columns() const { return columns_; }
  // Returns the first column whose value its item cannot hold.
  std::optional<ColumnIndex> build(Row cells, std::span<const KeptValue> kept, MutableBytes entry);

 private:
  struct Unconditional {
    ColumnIndex column;
    ColumnCodec codec;
  };
  std::optional<ColumnIndex> buildUnconditional(Row cells, std::span<const KeptValue> kept, MutableBytes entry);

  std::vector<const Column*> columns_;
  // Columns that apply only under a condition on a field that was not taken, so that it cannot be tested. Where several
  // of them share bytes, the one that is not NULL supplies them.
  std::vector<Unconditional> unconditional_;
  bool takesEveryField_;
  RowCodec codec_;
};

}  // namespace tf
