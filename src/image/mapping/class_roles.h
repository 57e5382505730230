// TurboIMAGE's user classes as roles, with the rights that each has in open mode 1.
#pragma once

#include "core/plan/roles.h"
#include "rootfile/model/model.h"

namespace tf {

// A role PREFIX + SCHEMA_CLASS for each class with a password. They borrow the plan. Throws a usage error for a
// prefix that makes no valid name.
std::vector<Role> planRoles(const Model& model, const Plan& plan, const EngineLimits& limits, std::string_view prefix);

}  // namespace tf
