// One path's links for every record of a detail, in 8 bytes a record. Walking a chain turns each link into a place.
#pragma once

#include <cstdlib>
#include <memory>
#include <new>

#include "rootfile/pointers.h"

namespace tf {

// An entry's place on its chain, from 1.
enum class ChainPlace : std::int64_t {};

class ChainLinks {
 public:
  // calloc takes no memory for the pages that stay untouched, so the empty part of a set costs nothing.
  explicit ChainLinks(std::uint64_t slots) : links_(static_cast<Link*>(std::calloc(slots + 1, sizeof(Link)))) {
    if (!links_) throw std::bad_alloc();
  }

  void record(RecordNumber record, std::uint64_t keyHash, RecordNumber backward, RecordNumber forward) {
    at(record) = {raw(forward) + 1, checkOf(keyHash, backward)};
    ++unplaced_;
  }

  [[nodiscard]] bool isOccupied(RecordNumber record) const { return at(record).state != 0; }
  [[nodiscard]] bool isPlaced(RecordNumber record) const { return at(record).state >= kPlaced; }
  // True if the record is still unplaced, has this key and points back to `previous`. A yes is wrong one time in
  // 2^32, which spares reading the record again.
  [[nodiscard]] bool follows(RecordNumber record, std::uint64_t keyHash, RecordNumber previous) const {
    return isOccupied(record) && !isPlaced(record) && at(record).check == checkOf(keyHash, previous);
  }

  // Returns the next record, which the place overwrites.
  RecordNumber place(RecordNumber record, std::uint32_t place) {
    const RecordNumber forward{at(record).state - 1};
    at(record).state = kPlaced | place;
    --unplaced_;
    return forward;
  }

  [[nodiscard]] ChainPlace placeOf(RecordNumber record) const { return ChainPlace{at(record).state & ~kPlaced}; }
  [[nodiscard]] std::uint64_t unplaced() const { return unplaced_; }

 private:
  struct Link {
    // 0 for a free record, then the next record plus 1, then kPlaced and the place.
    std::uint32_t state;
    std::uint32_t check;
  };
  struct Free {
    void operator()(Link* links) const { std::free(links); }
  };
  static constexpr std::uint32_t kPlaced = 0x80000000;

  static std::uint32_t checkOf(std::uint64_t keyHash, RecordNumber backward) {
    return static_cast<std::uint32_t>(keyHash) ^ raw(backward);
  }
  [[nodiscard]] Link& at(RecordNumber record) const { return links_.get()[raw(record)]; }

  std::unique_ptr<Link, Free> links_;
  std::uint64_t unplaced_ = 0;
};

}  // namespace tf
