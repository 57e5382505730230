// One path's links for every record of a detail, in 8 bytes a record. Walking a chain turns each link into a place.
#pragma once

#include <memory>
#include <vector>

#include "rootfile/model/pointers.h"

namespace tf {

// An entry's place on its chain, from 1.
enum class ChainPlace : std::int64_t {};

// Each has a cache line of its own, since threads walk different paths at once.
class alignas(64) ChainLinks {
 public:
  static constexpr std::size_t kChainsAhead = 32;

  // The pages that stay untouched take no memory, so the empty part of a set costs nothing.
  explicit ChainLinks(std::uint64_t slots);

  // Each step along a chain waits for memory. Stepping along several at once overlaps those waits, and leaves their
  // links in the cache for the walks that follow. It takes any record numbers, and empties the list.
  void warmChains(std::vector<RecordNumber>& firsts) const;

  // Threads may call this for different records at once. When all are done, give their count to setRecorded().
  void record(RecordNumber record, std::uint64_t keyHash, RecordNumber backward, RecordNumber forward) {
    at(record) = {raw(forward) + 1, checkOf(keyHash, backward)};
  }
  void setRecorded(std::uint64_t count) { unplaced_ = count; }

  [[nodiscard]] bool isOccupied(RecordNumber record) const { return at(record).state != 0; }
  [[nodiscard]] bool isPlaced(RecordNumber record) const { return at(record).state >= kPlaced; }
  // True if the record is still unplaced, has this key and points back to `previous`. A yes is wrong one time in
  // 2^32, which spares reading the record again.
  [[nodiscard]] bool follows(RecordNumber record, std::uint64_t keyHash, RecordNumber previous) const {
    return isOccupied(record) && !isPlaced(record) && at(record).check == checkOf(keyHash, previous);
  }

  // Returns the next record.
  RecordNumber place(RecordNumber record, std::uint32_t place) {
    const RecordNumber forward{at(record).state - 1};
    at(record) = {kPlaced | place, raw(forward)};
    --unplaced_;
    return forward;
  }

  [[nodiscard]] ChainPlace placeOf(RecordNumber record) const { return ChainPlace{at(record).state & ~kPlaced}; }
  [[nodiscard]] RecordNumber nextOfPlaced(RecordNumber record) const { return RecordNumber{at(record).check}; }
  [[nodiscard]] std::uint64_t unplaced() const { return unplaced_; }

 private:
  struct Link {
    // 0 for a free record. Until the entry is placed, its next record plus 1; afterwards, kPlaced and its place.
    std::uint32_t state;
    // Until the entry is placed, a hash of its key and backward pointer; afterwards, its next record.
    std::uint32_t check;
  };
  struct Unmap {
    std::size_t bytes;
    void operator()(Link* links) const;
  };
  static constexpr std::uint32_t kPlaced = 0x80000000;

  static std::uint32_t checkOf(std::uint64_t keyHash, RecordNumber backward) {
    return static_cast<std::uint32_t>(keyHash) ^ raw(backward);
  }
  [[nodiscard]] Link& at(RecordNumber record) const { return links_.get()[raw(record)]; }

  std::unique_ptr<Link, Unmap> links_;
  std::uint64_t unplaced_ = 0;
};

}  // namespace tf
