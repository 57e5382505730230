// Sums up a data set's records, with their numbers and their pointers, in any order.
#pragma once

#include "rootfile/sets/data_set.h"

namespace tf {

// Catalogs store a digest of these sums, so the arithmetic never changes.
struct RecordSum {
  std::uint64_t records = 0;
  std::uint64_t hash = 0;

  void add(const SetScanner& at) {
    ++records;
    hash += hashBytes(at.media()) * (2 * std::uint64_t{raw(at.record())} + 1);
  }
  void operator+=(const RecordSum& more) {
    records += more.records;
    hash += more.hash;
  }
};

}  // namespace tf
