// Rebuilds an entry from only some of its table's columns. The other items are zeros.
#pragma once

#include "core/plan/row_codec.h"
#include "image/emulator/store/sql_reader/common_text.h"

namespace tf {

class EntryBuilder {
 public:
  // `fields` says which to take, by field. It borrows the table.
  EntryBuilder(const Table& table, const std::vector<bool>& fields);

  // The columns that build() needs, in the order of its cells. A kept value's column is a place in this list.
  [[nodiscard]] const std::vector<const Column*>& columns() const { return columns_; }
  // Returns the columns whose values their items cannot hold as they are. That is valid until the next call.
  std::span<const Misfit> build(Row cells, std::span<const KeptValue> kept, MutableBytes entry) {
    const bool isCommon = kept.empty() && commonText_.build(cells, entry);
    if (!isCommon) fillBytes(entry, 0);
    RowCodec& codec = isCommon ? besideCommonText_ : codec_;
    codec.rebuild(cells, kept, entry);
    return unconditional_.empty() ? codec.misfits() : buildUnconditional(cells, kept, codec.misfits(), entry);
  }

 private:
  struct Unconditional {
    ColumnIndex column;
    ColumnCodec codec;
  };
  const std::vector<Misfit>& buildUnconditional(Row cells, std::span<const KeptValue> kept,
                                                const std::vector<Misfit>& earlier, MutableBytes entry);

  std::vector<const Column*> columns_;
  // Columns that apply only under a condition on a field that was not taken, so that it cannot be tested. Where several
  // of them share bytes, the one that is not NULL supplies them.
  std::vector<Unconditional> unconditional_;
  RowCodec codec_;
  // Together, these two do for most rows what codec_ would.
  CommonText commonText_;
  RowCodec besideCommonText_;
  std::vector<Misfit> misfits_;
};

}  // namespace tf
