// A digest of a table's entries, sequence numbers and chain places. It is a sum, so rows may come in any order.
#pragma once

#include "core/transfer/target_rows.h"

namespace tf {

// Catalogs store these sums, so the arithmetic never changes.
class ContentSum {
 public:
  void addEntry(SequenceNumber sequence, std::uint64_t entryHash) { sum_ += term(sequence, entryHash); }
  void addPlace(SequenceNumber sequence, std::size_t path, std::int64_t place) { sum_ += term(sequence, path, place); }
  void removePlace(SequenceNumber sequence, std::size_t path, std::int64_t place) {
    sum_ -= term(sequence, path, place);
  }
  // A value that its item cannot hold does not show in the rebuilt entry's hash, so the count of those is added too.
  void addRow(const Table& table, const TargetRows& row, std::uint64_t entryHash);
  void operator+=(const ContentSum& more) { sum_ += more.sum_; }
  [[nodiscard]] ContentDigest digest() const { return ContentDigest{sum_}; }

 private:
  static constexpr std::uint64_t kMostPaths = 256;

  // The finaliser of SplitMix64.
  static std::uint64_t mixed(std::uint64_t bits) {
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
    return bits ^ bits >> 31;
  }
  static std::uint64_t term(SequenceNumber sequence, std::uint64_t value) {
    return mixed(mixed(static_cast<std::uint64_t>(raw(sequence))) + value);
  }
  static std::uint64_t term(SequenceNumber sequence, std::size_t path, std::int64_t place) {
    return term(sequence, static_cast<std::uint64_t>(place) * kMostPaths + path);
  }

  std::uint64_t sum_ = 0;
};

// Reads the whole table.
ContentDigest contentDigestOf(const LiveTable& live);

}  // namespace tf
