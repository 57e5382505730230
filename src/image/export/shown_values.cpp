#include "image/export/shown_values.h"

#include <charconv>
#include <cmath>

namespace tf {

ShownValues::ShownValues(const Table& table, const ExportOptions& options, ExportLosses& losses)
    : table_(table), options_(options), losses_(losses), codec_(table) {
  for (ColumnIndex i = 0; i < table.columns.size(); ++i) {
    const bool isControl = !table.columns[i].showsField();
    if (isControl && !options.controlColumns) continue;
    shown_.push_back(i);
    if (isControl) control_.push_back(i);
  }
}

void ShownValues::read(const StoredEntry& entry) {
  cells_ = codec_.decode(entry.bytes);
  for (std::size_t i = 0; i < control_.size(); ++i) cells_[control_[i]] = entry.control[i];
  for (const UnusualValue& value : codec_.unusual()) {
    if (const auto loss = exportLossFor(value.reason)) losses_.add(table_.columns[value.column].name, *loss);
  }
}

ShownValue ShownValues::show(ColumnIndex column) {
  const Cell& cell = cells_[column];
  if (cell.isNull()) return {ShownKind::Null, ""};
  if (cell.kind() == Cell::Kind::Binary) {
    text_ = toHex(cell.bytes());
    return {ShownKind::Hex, text_};
  }
  if (cell.kind() == Cell::Kind::Text) {
    const SqlKind kind = table_.columns[column].type.kind;
    if (kind == SqlKind::Date || kind == SqlKind::Timestamp)
      return {ShownKind::Date, formattedDate(table_.columns[column], cell.text())};
    return {kind == SqlKind::Text ? ShownKind::Text : ShownKind::Exact, cell.text()};
  }
  if (std::isinf(cell.real())) return {ShownKind::Infinite, cell.real() < 0 ? "-Infinity" : "Infinity"};
  text_.clear();
  appendNumber(cell, text_);
  return {cell.kind() == Cell::Kind::Real ? ShownKind::Real : ShownKind::Exact, text_};
}

std::string_view ShownValues::formattedDate(const Column& column, std::string_view iso) {
  if (!options_.datePattern) return iso;
  const std::optional<DateTime> moment = parseIso(iso);
  if (!moment) return iso;
  text_.resize(options_.datePattern->width());
  options_.datePattern->write(*moment, text_);
  if (options_.datePattern->read(text_, column.stored.encoding.conversion.pivot) != moment)
    losses_.add(column.name, ExportLoss::DateDetail);
  return text_;
}

void appendNumber(const Cell& cell, std::string& text) {
  std::array<char, 32> digits{};
  char* const first = digits.data();
  const auto written = cell.kind() == Cell::Kind::Real ? std::to_chars(first, first + digits.size(), cell.real())
                                                       : std::to_chars(first, first + digits.size(), cell.integer());
  text.append(first, written.ptr);
}

}  // namespace tf
