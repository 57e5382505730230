// Fits a drafted plan to the data: key types, NULLs, each column's usual form, and where sequences start.
#pragma once

#include "core/plan/column_profile.h"

namespace tf {

// Reads every table. No name changes, but a derived column is dropped where its value can be the key itself.
void fitPlanToData(Plan& plan, const RecordSource& source, const EngineLimits& limits, const Job& job);
// For a plan that is in use, and a newer copy of its source. Columns only ever become nullable, and keys stricter.
void widenPlanForData(Plan& plan, const RecordSource& source, const EngineLimits& limits, const Job& job);
// What those two give the plan as its sourceDigest, from a sum for each of its tables.
std::string digestOfSource(const RecordSource& source, const std::vector<RecordSum>& sums);
// As fitPlanToData(), for records that are in no source. One that a load would reject counts towards its table's last
// sequence number.
void fitPlanToRecords(Plan& plan, const TableScan& scan, const EngineLimits& limits, const Job& job);

}  // namespace tf
