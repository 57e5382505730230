#include "relational/key_collisions.h"

#include <bit>
#include <unordered_map>

namespace tf {
namespace {

constexpr std::uint64_t kKeysPerPass = 1'000'000;

std::uint64_t hashValue(const Cell& cell) {
  return hashBytes(cell.bytes(), cell.integer() ^ std::bit_cast<std::int64_t>(cell.real()));
}

// Stops at the first key for which `test` is true, and returns it.
template <class Test>
std::optional<ByteBuffer> findKey(const std::vector<KeyColumn>& columns, Test test) {
  for (const KeyColumn& column : columns) {
    ColumnCodec codec(*column.form);
    for (SetScanner entries(*column.dataSet); entries.next();) {
      const Bytes stored = codec.slice(entries.entry());
      if (test(codec.read(stored), stored)) return copyOf(stored);
    }
  }
  return std::nullopt;
}

}  // namespace

// Within one style each value has one spelling, so one of any two twins departs from the usual style.
std::optional<ByteBuffer> findKeyCollision(const std::vector<KeyColumn>& columns, const ColumnProfile& combined) {
  const Style usual = combined.usualStyle();
  const std::uint64_t passes = divideRoundingUp(combined.departures(usual), kKeysPerPass);
  for (std::uint64_t pass = 0; pass < passes; ++pass) {
    std::unordered_map<std::uint64_t, std::uint64_t> spellingByValue;
    findKey(columns, [&](const Reading& reading, Bytes stored) {
      if (reading.styles.has(usual)) return false;
      const std::uint64_t value = hashValue(reading.cell);
      if (value % passes == pass) spellingByValue.try_emplace(value, hashBytes(stored));
      return false;
    });
    auto twin = findKey(columns, [&](const Reading& reading, Bytes stored) {
      const auto known = spellingByValue.find(hashValue(reading.cell));
      return known != spellingByValue.end() && known->second != hashBytes(stored);
    });
    if (twin) return twin;
  }
  return std::nullopt;
}

}  // namespace tf
