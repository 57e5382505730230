#include "image/emulator/store/sql_writer/row_image.h"

#include <fmt/core.h>

#include <algorithm>

#include "image/emulator/condition.h"

namespace tf {
namespace {

Value zeroOfType(const SqlType& type) {
  if (type.kind == SqlKind::Single || type.kind == SqlKind::Double) return Value(Cell::ofReal(0));
  if (type.kind != SqlKind::DecimalText) return Value(0);
  return Value(type.scale > 0 ? "0." + std::string(type.scale, '0') : "0");
}

void requireExactImage(const Table& table, RowCodec& codec, const RowImage& image, Bytes entry) {
  std::vector<Cell> cells;
  std::vector<KeptValue> kept;
  for (const Value& value : image.values) cells.push_back(value.cell());
  for (const BytesToKeep& bytes : image.kept) kept.push_back(bytes.value);
  ByteBuffer rebuilt(entry.size());
  codec.rebuild(cells, kept, rebuilt);
  const auto differing = std::ranges::mismatch(entry, rebuilt).in1;
  if (differing == entry.end()) return;
  throw Refusal(ConditionWord::SqlFailure, fmt::format("the table {} cannot hold byte {} of this entry of {}",
                                                       table.name, differing - entry.begin() + 1, table.sourceName));
}

}  // namespace

const BytesToKeep* RowImage::keptFor(ColumnIndex column) const {
  const auto found = std::ranges::find(kept, column, [](const BytesToKeep& bytes) { return bytes.value.column; });
  return found != kept.end() ? &*found : nullptr;
}

bool RowImage::keepsBytesOf(const Table& table, FieldId field) const {
  return std::ranges::any_of(
      kept, [&](const BytesToKeep& bytes) { return table.columns[bytes.value.column].stored.field == field; });
}

RowImage imageOf(const Table& table, RowCodec& codec, Bytes entry) {
  RowImage image;
  const std::span<Cell> cells = codec.decode(entry);
  for (ColumnIndex i = 0; i < cells.size(); ++i)
    image.values.push_back(table.columns[i].showsField() ? Value(cells[i]) : Value());
  for (const UnusualValue& unusual : codec.unusual()) {
    const Column& column = table.columns[unusual.column];
    if (column.role != ColumnRole::Data) continue;
    const bool asZero = cells[unusual.column].isNull() && !column.nullable && !table.isKeyOrLink(unusual.column);
    if (asZero) image.values[unusual.column] = zeroOfType(column.type);
    if (asZero || unusual.mustBeKept)
      image.kept.push_back({{unusual.column, asZero, copyOf(unusual.stored)}, unusual.reason});
  }
  requireExactImage(table, codec, image, entry);
  return image;
}

}  // namespace tf
