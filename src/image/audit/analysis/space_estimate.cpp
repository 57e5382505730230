// How much room a set's table and indexes would take, without making them.
#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "core/plan/column_codec.h"
#include "image/audit/analysis/reports.h"

namespace tf::analysis {
namespace {

constexpr std::uint64_t kSampledEntries = 20000;

// With a byte for the length or type, where the engine stores one.
std::size_t storedBytes(const Cell& cell, const SqlType& type, const StorageCosts& costs) {
  if (cell.isNull()) return 0;
  if (cell.borrows()) return cell.text().size() + 1;
  if (cell.kind() == Cell::Kind::Integer && costs.packsIntegers) {
    const auto magnitude = static_cast<std::uint64_t>(cell.integer() < 0 ? ~cell.integer() : cell.integer());
    return std::bit_width(magnitude) / 8 + 2;
  }
  if (type.kind == SqlKind::SmallInt) return 2;
  return type.kind == SqlKind::Integer || type.kind == SqlKind::Single ? 4 : 8;
}

std::vector<double> averageWidths(const DataSet& dataSet, const Table& table, const StorageCosts& costs) {
  std::vector<std::pair<ColumnIndex, ColumnCodec>> codecs;
  for (ColumnIndex i = 0; i < table.columns.size(); ++i) {
    if (table.columns[i].showsField()) codecs.emplace_back(i, table.columns[i].stored);
  }
  std::vector<double> widths(table.columns.size());
  const std::uint64_t step = table.records / kSampledEntries + 1;
  std::uint64_t seen = 0;
  for (SetScanner scanner(dataSet); scanner.next();) {
    if (seen++ % step != 0) continue;
    for (auto& [i, codec] : codecs) {
      const Cell cell = codec.valueIn(scanner.entry());
      widths[i] += static_cast<double>(storedBytes(cell, table.columns[i].type, costs));
    }
  }
  const auto sampled = static_cast<double>(std::max<std::uint64_t>(divideRoundingUp(seen, step), 1));
  for (ColumnIndex i = 0; i < widths.size(); ++i) {
    const Column& column = table.columns[i];
    const Cell typical = Cell::ofInteger(column.role == ColumnRole::Sequence ? raw(table.lastSequence) : 1);
    widths[i] =
        column.showsField() ? widths[i] / sampled : static_cast<double>(storedBytes(typical, column.type, costs));
  }
  return widths;
}

// A row that fits a page is never split between two.
std::uint64_t pagedBytes(std::uint64_t rows, double rowBytes, const StorageCosts& costs) {
  const double fitting = static_cast<double>(costs.pageBytes) / rowBytes;
  const double pages = std::ceil(static_cast<double>(rows) / (fitting < 1 ? fitting : std::floor(fitting)));
  return std::max<std::uint64_t>(static_cast<std::uint64_t>(pages), 1) * costs.pageBytes;
}

}  // namespace

TableSpace estimateSpace(const DataSet& dataSet, const Table& table, const StorageCosts& costs) {
  const std::vector<double> widths = averageWidths(dataSet, table, costs);
  const double rowBytes = std::accumulate(widths.begin(), widths.end(), static_cast<double>(costs.rowBytes));
  TableSpace space{dataSet.number(), table.name,
                   pagedBytes(table.records, rowBytes * 100 / static_cast<double>(costs.fillPercent), costs)};
  for (const Index& index : table.indexes) {
    auto entryBytes = static_cast<double>(costs.indexEntryBytes);
    for (const ColumnIndex column : index.columns) entryBytes += widths[column];
    space.indexBytes += pagedBytes(table.records, entryBytes, costs) + costs.indexHeaderPages * costs.pageBytes;
  }
  return space;
}

}  // namespace tf::analysis
