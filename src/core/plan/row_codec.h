// A whole record as a table's row, and back. Each thread needs its own. It borrows the table.
#pragma once

#include "core/plan/column_codec.h"

namespace tf {

// Bytes that a column's value does not tell, or the usual bytes behind a NULL.
struct UnusualValue {
  ColumnIndex column;
  Bytes stored;
  Departure reason;
  bool mustBeKept;
};

struct KeptValue {
  ColumnIndex column = 0;
  // The bytes are no number, and the column, which could not take NULL, holds 0.
  bool heldAsZero = false;
  ByteBuffer bytes;
};

// A value that someone has changed to one that the item cannot hold as it is.
struct Misfit {
  ColumnIndex column;
  Fit fit;
};

class RowCodec {
 public:
  explicit RowCodec(const Table& table);

  // Fills the data and derived cells, and leaves the control cells to the caller. The cells and unusual() borrow
  // from the record and from this codec, until its next use.
  std::span<Cell> decode(Bytes record);
  [[nodiscard]] const std::vector<UnusualValue>& unusual() const { return unusual_; }

  // `row` has a cell for each column. Kept bytes apply where their column still holds their value.
  void rebuild(Row row, std::span<const KeptValue> kept, MutableBytes record);
  [[nodiscard]] const std::vector<Misfit>& misfits() const { return misfits_; }

 private:
  struct Slot {
    ColumnIndex column;
    ColumnCodec codec;
  };

  // Those with a condition come last, so that what it tests has been rebuilt.
  std::vector<Slot> data_;
  std::vector<Slot> derived_;
  std::vector<Cell> cells_;
  std::vector<UnusualValue> unusual_;
  std::vector<Misfit> misfits_;
};

}  // namespace tf
