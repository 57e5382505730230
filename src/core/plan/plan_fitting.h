// Fits a drafted plan to the data: key types, NULLs, each column's usual form, and where sequences start.
#pragma once

#include "core/base/job.h"
#include "core/plan/column_profile.h"
#include "image/mapping/plan_draft.h"
#include "rootfile/sets/record_sum.h"
#include "rootfile/source/source.h"

namespace tf {

// Reads every set. No name changes, but a derived column goes where it can be the key itself.
void fitPlanToData(Plan& plan, const Source& source, const EngineLimits& limits, const Job& job);
// For a plan that is in use, and a newer copy of its source. Columns only ever become nullable, and keys stricter.
void widenPlanForData(Plan& plan, const Source& source, const EngineLimits& limits, const Job& job);
// What those two give the plan as its sourceDigest, from a sum for each of its tables.
std::string digestOfSource(const Source& source, const std::vector<RecordSum>& sums);
// As fitPlanToData(), for records from anywhere. A repeated key counts towards its table's last sequence number.
void fitPlanToRecords(Plan& plan, const TableScan& scan, const EngineLimits& limits, const Job& job);

}  // namespace tf
