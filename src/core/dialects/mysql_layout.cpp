#include "core/dialects/mysql_layout.h"

#include <algorithm>
#include <numeric>

#include "core/dialects/dialect.h"

namespace tf {
namespace {

// The server's limit, whatever the storage engine.
constexpr std::size_t kMaxDeclaredRowBytes = 65535;
// A value of up to this length never leaves its row. One that does leaves a pointer and its length.
constexpr std::size_t kAlwaysInRow = 40;
constexpr std::size_t kMovedValueBytes = 22;

// Nine digits take four bytes.
std::size_t packedDigitBytes(std::size_t digits) { return digits / 9 * 4 + (digits % 9 + 1) / 2; }

std::size_t innodbFixedBytes(const SqlType& type) {
  if (type.kind == SqlKind::SmallInt) return 2;
  if (type.kind == SqlKind::Date) return 3;
  if (type.kind == SqlKind::Integer) return 4;
  return type.kind == SqlKind::Decimal ? packedDigitBytes(type.length - type.scale) + packedDigitBytes(type.scale) : 8;
}

// The record's header, the transaction's number, the pointer to the undo log, and a bit for each NULL.
std::size_t innodbHeaderBytes(const Table& table) {
  const auto nullable = static_cast<std::size_t>(std::ranges::count(table.columns, true, &Column::nullable));
  return 5 + 6 + 7 + (nullable + 7) / 8;
}

}  // namespace

MysqlLayout::MysqlLayout(const Table& table)
    : table_(table),
      forms_(table.columns.size(), Form::Usual),
      headerBytes_(innodbHeaderBytes(table)),
      longestRowBytes_(headerBytes_),
      declaredRowBytes_(headerBytes_) {
  for (ColumnIndex column = 0; column < forms_.size(); ++column) {
    longestRowBytes_ += longestBytes(column);
    declaredRowBytes_ += declaredBytes(column);
  }
  if (table.kind == TableKind::Support || table.kind == TableKind::Shared) return;
  for (ColumnIndex column = 0; column < forms_.size(); ++column) {
    if (table.columns[column].type.kind == SqlKind::Text && keyBytes(column) > kMaxKeyBytes)
      setForm(column, Form::ThreeByte);
  }
  if (holdsEveryRow() && declaredRowBytes_ <= kMaxDeclaredRowBytes) return;
  std::vector<ColumnIndex> widestFirst(forms_.size());
  std::iota(widestFirst.begin(), widestFirst.end(), 0);
  std::ranges::stable_sort(widestFirst, std::greater(), [this](ColumnIndex column) { return mostBytes(column); });
  const auto isPlainText = [&](ColumnIndex column) {
    return table.columns[column].type.kind == SqlKind::Text && !table.isKeyOrLink(column);
  };
  // Only columns that share their bytes by a rule can add up to so much. They allow NULL, and so need no default.
  for (const ColumnIndex column : widestFirst) {
    if (isPlainText(column) && table.columns[column].nullable && declaredRowBytes_ > kMaxDeclaredRowBytes)
      setForm(column, Form::Long);
  }
  for (const ColumnIndex column : widestFirst) {
    const std::size_t bytes = mostBytes(column);
    if (bytes > kAlwaysInRow && bytes < kMovableBytes && !holdsEveryRow() &&
        declaredRowBytes_ + kMovableBytes <= kMaxDeclaredRowBytes)
      setForm(column, Form::Widened);
  }
  for (const ColumnIndex column : widestFirst) {
    if (isPlainText(column) && 3 * table.columns[column].type.length < kAlwaysInRow && !holdsEveryRow())
      setForm(column, Form::ThreeByte);
  }
}

std::size_t MysqlLayout::mostBytes(ColumnIndex column) const {
  const SqlType& type = table_.columns[column].type;
  if (forms_[column] == Form::Widened || forms_[column] == Form::Long) return kMovableBytes;
  if (type.kind == SqlKind::Text) return (forms_[column] == Form::ThreeByte ? 3 : 4) * type.length;
  if (type.kind == SqlKind::DecimalText) return 4 * decimalTextLength(type);
  return type.kind == SqlKind::Binary ? type.length : 0;
}

std::size_t MysqlLayout::keyBytes(ColumnIndex column) const {
  return table_.isKeyOrLink(column) ? mostBytes(column) + sizeof(std::int64_t) : 0;
}

std::size_t MysqlLayout::longestKeyBytes() const {
  std::size_t longest = 0;
  for (ColumnIndex column = 0; column < forms_.size(); ++column) longest = std::max(longest, keyBytes(column));
  return longest;
}

std::size_t MysqlLayout::longestBytes(ColumnIndex column) const {
  const std::size_t bytes = mostBytes(column);
  if (bytes == 0) return innodbFixedBytes(table_.columns[column].type);
  return 1 + (bytes < kMovableBytes ? bytes : kAlwaysInRow);
}

std::size_t MysqlLayout::declaredBytes(ColumnIndex column) const {
  constexpr std::size_t kTextColumnBytes = 12;
  const std::size_t bytes = forms_[column] == Form::Long ? kTextColumnBytes : mostBytes(column);
  return bytes == 0 ? innodbFixedBytes(table_.columns[column].type) : bytes + 2;
}

void MysqlLayout::setForm(ColumnIndex column, Form form) {
  longestRowBytes_ -= longestBytes(column);
  declaredRowBytes_ -= declaredBytes(column);
  forms_[column] = form;
  longestRowBytes_ += longestBytes(column);
  declaredRowBytes_ += declaredBytes(column);
}

std::size_t MysqlLayout::rowBytes(Row row) const {
  std::size_t total = headerBytes_;
  for (ColumnIndex column = 0; column < row.size(); ++column) {
    if (row[column].isNull()) continue;
    const std::size_t most = mostBytes(column);
    const std::size_t length = row[column].text().size();
    if (most == 0) {
      total += innodbFixedBytes(table_.columns[column].type);
    } else {
      total += most >= kMovableBytes && length > kAlwaysInRow ? kMovedValueBytes : length + 1;
    }
  }
  return total;
}

}  // namespace tf
