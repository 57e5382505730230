// One data column's value, out of a record and back into it. Each thread needs its own.
#pragma once

#include <memory>
#include <optional>

#include "core/plan/plan.h"
#include "core/values/codec.h"

namespace tf {

class ColumnCodec {
 public:
  explicit ColumnCodec(const StoredForm& form);

  // False where the column's condition gives its bytes to other columns.
  bool appliesTo(Bytes record) { return !tested_ || meetsCondition(record); }
  Cell valueIn(Bytes record) { return appliesTo(record) ? read(slice(record)).cell : Cell(); }

  // The column's own bytes. The result, and any cell made from it, is valid until the next use of this codec.
  Bytes slice(Bytes record) { return aligned_ ? record.subspan(offset_, size_) : shiftOut(record); }
  Reading read(Bytes stored) { return codec_->decode(stored, scratch_); }

  // False if rebuild() would not give these bytes, so that they must be kept.
  [[nodiscard]] bool isUsual(const Reading& reading, Bytes stored) const {
    return reading.cell.isNull() ? sameBytes(stored, form_.nullBytes) : reading.styles.has(form_.style);
  }
  [[nodiscard]] Departure explain(Bytes stored) const { return codec_->explain(stored, form_.style); }

  // Writes the value in the column's usual form.
  Fit rebuild(const Cell& cell, MutableBytes record);
  // Writes kept bytes, provided that `cell` is still the value they were kept for. `heldAsZero` is for bytes that
  // are no number, in a column that could not take NULL.
  bool restore(Bytes kept, bool heldAsZero, const Cell& cell, MutableBytes record);

 private:
  bool meetsCondition(Bytes record);
  Bytes shiftOut(Bytes record);
  void store(Bytes stored, MutableBytes record) const;

  StoredForm form_;
  std::unique_ptr<Codec> codec_;
  std::size_t offset_;
  std::size_t size_;
  // Sub-items of an odd number of nibbles begin or end within a byte.
  bool aligned_;
  ByteBuffer shifted_;
  std::vector<char> scratch_;
  std::unique_ptr<ColumnCodec> tested_;
};

}  // namespace tf
