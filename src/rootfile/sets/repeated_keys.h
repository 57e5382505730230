// Finds a master's entries by key, without TurboIMAGE's unpublished hash, and those whose key an earlier one has.
#pragma once

#include <vector>

#include "core/base/findings.h"
#include "rootfile/sets/data_set.h"

namespace tf {

inline constexpr FindingKind kRepeatedKey{"repeated-key", Severity::Fault};

struct RepeatedKey {
  RecordNumber record;
  // The first record with this key.
  RecordNumber original;
};

// In record order.
using RepeatedKeys = std::vector<RepeatedKey>;

// It reads the whole master once, and keeps 8 bytes for each entry. It borrows the data set.
class MasterKeyIndex {
 public:
  MasterKeyIndex(const Model& model, const DataSet& master);

  struct Found {
    RecordNumber record = RecordNumber::None;
    Bytes entry;
  };
  // The first record with this key, or None. Its entry lies in `buffer`.
  Found find(Bytes key, ByteBuffer& buffer) const;
  [[nodiscard]] RepeatedKeys repeats() const;

 private:
  const DataSet* master_;
  FieldExtent key_;
  // Each key's hash above its record number, sorted, which brings equal keys together in record order.
  std::vector<std::uint64_t> tagged_;
};

// A detail has none.
RepeatedKeys findRepeatedKeys(const Model& model, const DataSet& master);

// Null unless `record` is a repeat.
const RepeatedKey* findRepeat(const RepeatedKeys& repeats, RecordNumber record);

// The fault to report, given the entry that repeats the key.
Finding findingOfRepeat(const Model& model, const Set& master, const RepeatedKey& repeat, Bytes entry);
// Reports that fault for each of the master's repeats, with `consequence` at the end of its message.
void reportRepeats(const Model& model, const DataSet& master, const RepeatedKeys& repeats, std::string_view consequence,
                   Findings& findings);

}  // namespace tf
