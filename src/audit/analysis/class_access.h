// Who can read what, by the same rules that give a migration's roles their rights.
#pragma once

#include "audit/analysis/analysis.h"
#include "relational/plan.h"

namespace tf::analysis {

std::vector<ClassAccess> findClassAccess(const Model& model, const Plan& plan, const EngineLimits& limits);

}  // namespace tf::analysis
