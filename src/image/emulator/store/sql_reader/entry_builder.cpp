#include "image/emulator/store/sql_reader/entry_builder.h"

#include <algorithm>

namespace tf {
namespace {

std::vector<const Column*> dataColumnsOf(const Table& table, const std::vector<bool>& fields) {
  std::vector<const Column*> columns;
  for (const Column& column : table.columns) {
    if (column.role == ColumnRole::Data && fields.at(indexOf(column.stored.field))) columns.push_back(&column);
  }
  return columns;
}

bool canTestCondition(const Column& column, const std::vector<const Column*>& taken) {
  if (!column.stored.condition) return true;
  const std::size_t nibble = 2 * column.stored.condition->offset;
  return std::any_of(taken.begin(), taken.end(), [nibble](const Column* other) {
    return other->stored.firstNibble <= nibble && nibble < other->stored.firstNibble + other->stored.encoding.nibbles;
  });
}

Table tableWithOnly(const std::vector<const Column*>& taken) {
  Table table;
  for (const Column* column : taken) table.columns.push_back(canTestCondition(*column, taken) ? *column : Column{});
  return table;
}

Table withoutCommonText(Table table) {
  std::replace_if(table.columns.begin(), table.columns.end(), CommonText::suits, Column{});
  return table;
}

}  // namespace

EntryBuilder::EntryBuilder(const Table& table, const std::vector<bool>& fields)
    : columns_(dataColumnsOf(table, fields)),
      codec_(tableWithOnly(columns_)),
      commonText_(columns_, table.recordBytes),
      besideCommonText_(withoutCommonText(tableWithOnly(columns_))) {
  for (ColumnIndex i = 0; i < columns_.size(); ++i) {
    if (!canTestCondition(*columns_[i], columns_)) unconditional_.push_back({i, ColumnCodec(columns_[i]->stored)});
  }
}

const std::vector<Misfit>& EntryBuilder::buildUnconditional(Row cells, std::span<const KeptValue> kept,
                                                            const std::vector<Misfit>& earlier, MutableBytes entry) {
  misfits_ = earlier;
  for (const bool nulls : {true, false}) {
    for (auto& [column, codec] : unconditional_) {
      if (cells[column].isNull() == nulls && codec.rebuild(cells[column], entry) == Fit::Impossible)
        misfits_.push_back({column, Fit::Impossible});
    }
  }
  for (auto& [column, codec] : unconditional_) {
    for (const KeptValue& value : kept) {
      if (value.column == column) codec.restore(value.bytes, value.heldAsZero, cells[column], entry);
    }
  }
  return misfits_;
}

}  // namespace tf
