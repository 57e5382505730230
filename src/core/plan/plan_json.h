// The plan as JSON, for the catalog.
#pragma once

#include "core/base/json.h"
#include "core/plan/plan.h"

namespace tf {

Json planToJson(const Plan& plan);
// Names go into SQL unquoted and offsets into buffers, so each is checked. Throws input errors.
Plan planFromJson(const Json& json);

// Equal only for tables with the same columns, forms and counts.
std::string fingerprintOf(const Table& table);

}  // namespace tf
