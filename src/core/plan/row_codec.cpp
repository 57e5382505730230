#include "core/plan/row_codec.h"

namespace tf {

RowCodec::RowCodec(const Table& table) : cells_(table.columns.size()) {
  for (const bool conditional : {false, true}) {
    for (const ColumnIndex i : table.columnsWith(ColumnRole::Data)) {
      const StoredForm& form = table.columns[i].stored;
      if (form.condition.has_value() == conditional) data_.push_back({i, ColumnCodec(form)});
    }
  }
  for (const ColumnIndex i : table.columnsWith(ColumnRole::Derived))
    derived_.push_back({i, ColumnCodec(table.columns[i].stored)});
}

std::span<Cell> RowCodec::decode(Bytes record) {
  unusual_.clear();
  for (auto& [column, codec] : data_) {
    if (!codec.appliesTo(record)) {
      cells_[column] = {};
      continue;
    }
    const Bytes stored = codec.slice(record);
    const Reading reading = codec.read(stored);
    cells_[column] = reading.cell;
    const bool usual = codec.isUsual(reading, stored);
    if (!usual || reading.cell.isNull()) unusual_.push_back({column, stored, codec.explain(stored), !usual});
  }
  for (auto& [column, codec] : derived_) {
    cells_[column] = codec.valueIn(record);
    if (!cells_[column].isNull() || !codec.appliesTo(record)) continue;
    const Bytes stored = codec.slice(record);
    unusual_.push_back({column, stored, codec.explain(stored), false});
  }
  return cells_;
}

void RowCodec::rebuild(Row row, std::span<const KeptValue> kept, MutableBytes record) {
  misfits_.clear();
  for (auto& [column, codec] : data_) {
    const Cell& cell = row[column];
    if (!codec.appliesTo(record)) {
      if (!cell.isNull()) misfits_.push_back({column, Fit::Impossible});
      continue;
    }
    Fit fit = codec.rebuild(cell, record);
    for (const KeptValue& value : kept) {
      if (value.column == column && codec.restore(value.bytes, value.heldAsZero, cell, record)) fit = Fit::Exact;
    }
    if (fit != Fit::Exact) misfits_.push_back({column, fit});
  }
}

}  // namespace tf
