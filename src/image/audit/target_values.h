// Checks a live table's rows. Each finding's record is the row's SEQ_NO.
#pragma once

#include "core/base/job.h"
#include "core/transfer/target_rows.h"
#include "rootfile/model/model.h"

namespace tf {

// Values against their items, and control columns against `next`, the sequence's. Returns the number of rows.
std::uint64_t checkValues(const LiveTable& live, const Model& model, std::optional<SequenceNumber> next,
                          const Job& job);

void checkOrphans(const LiveTable& live, PathNumber path, const Table& parent, Findings& findings);

}  // namespace tf
