#include "core/plan/key_collisions.h"

#include <bit>
#include <unordered_map>

namespace tf {
namespace {

constexpr std::uint64_t kKeysPerPass = 1'000'000;

std::uint64_t hashValue(const Cell& cell) {
  return hashBytes(cell.bytes(), cell.integer() ^ std::bit_cast<std::int64_t>(cell.real()));
}

// The first key for which `test` is true.
template <class Test>
std::optional<ByteBuffer> findKey(const TableScan& scan, const std::vector<KeyColumn>& columns, Test test) {
  std::optional<ByteBuffer> found;
  for (const KeyColumn& column : columns) {
    if (found) break;
    ColumnCodec codec(*column.form);
    scan(*column.table, [&](RecordNumber /*record*/, Bytes entry) {
      const Bytes stored = codec.slice(entry);
      if (!found && test(codec.read(stored), stored)) found = copyOf(stored);
    });
  }
  return found;
}

}  // namespace

// Within one style each value has one spelling, so one of any two twins departs from the usual style.
std::optional<ByteBuffer> findKeyCollision(const TableScan& scan, const std::vector<KeyColumn>& columns,
                                           const ColumnProfile& combined) {
  const Style usual = combined.usualStyle();
  const std::uint64_t passes = divideRoundingUp(combined.departures(usual), kKeysPerPass);
  for (std::uint64_t pass = 0; pass < passes; ++pass) {
    std::unordered_map<std::uint64_t, std::uint64_t> spellingByValue;
    findKey(scan, columns, [&](const Reading& reading, Bytes stored) {
      if (reading.styles.has(usual)) return false;
      const std::uint64_t value = hashValue(reading.cell);
      if (value % passes == pass) spellingByValue.try_emplace(value, hashBytes(stored));
      return false;
    });
    auto twin = findKey(scan, columns, [&](const Reading& reading, Bytes stored) {
      const auto known = spellingByValue.find(hashValue(reading.cell));
      return known != spellingByValue.end() && known->second != hashBytes(stored);
    });
    if (twin) return twin;
  }
  return std::nullopt;
}

}  // namespace tf
