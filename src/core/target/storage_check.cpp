#include "core/target/storage_check.h"

#include <array>
#include <bit>

namespace tf {

void EntrySum::add(Row row, const std::vector<ColumnIndex>& columns, std::int64_t rowId) {
  constexpr std::uint64_t kSpread = 0x9E3779B97F4A7C15;
  std::uint64_t hash = static_cast<std::uint64_t>(rowId) * kSpread;
  for (const ColumnIndex column : columns) {
    const Cell& cell = row[column];
    // Adding zero makes the two zeros of a real alike, as they are in SQL.
    const auto number = std::bit_cast<std::array<std::uint8_t, 8>>(
        cell.kind() == Cell::Kind::Real ? std::bit_cast<std::int64_t>(cell.real() + 0.0) : cell.integer());
    hash = hashBytes(cell.borrows() ? cell.bytes() : Bytes(number), hash + raw(cell.kind()));
  }
  ++count_;
  sum_ += hash;
}

}  // namespace tf
