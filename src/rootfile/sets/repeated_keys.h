// Finds the entries of a master whose key an earlier record already has.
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

// Needs 8 bytes for each entry while it runs. A detail has none.
RepeatedKeys findRepeatedKeys(const Model& model, const DataSet& master);

// Null unless `record` is a repeat.
const RepeatedKey* findRepeat(const RepeatedKeys& repeats, RecordNumber record);

}  // namespace tf
