// A column's stored form as JSON, within the plan.
#pragma once

#include "core/base/json.h"
#include "core/plan/plan.h"

namespace tf {

Json formToJson(const StoredForm& form);
// Throws an input error for a form that lies outside the record, or that no codec reads.
StoredForm formFromJson(const Json& json, std::size_t recordBytes);

}  // namespace tf
