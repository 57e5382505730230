// What the second catalog format's triggers take for granted of a table's rows, and plain SQL may not have seen to.
#pragma once

#include "core/base/job.h"
#include "core/transfer/target_rows.h"
#include "rootfile/model/model.h"

namespace tf {

struct UpgradedRows {
  struct DerivedValue {
    SequenceNumber row{};
    ColumnIndex column = 0;
    Value value;
  };

  // Nothing if the table has neither a sorted path nor a derived column, and so was not read.
  std::optional<ContentDigest> digest;
  // The derived values that are missing or wrong, as they should be.
  std::vector<DerivedValue> derived;
  // The kept bytes of sort items that no longer apply.
  std::vector<std::pair<SequenceNumber, ColumnIndex>> staleBytes;
};

// Reads `live`, and gives the links of `next`, the same table in the upgraded plan, their sort fields and their
// disorder. Throws a usage error for a place that the triggers could not work with.
UpgradedRows examineRows(const LiveTable& live, const Model& model, Table& next, const Job& job);
// It only writes.
void mendRows(const LiveTable& live, const UpgradedRows& rows);

}  // namespace tf
