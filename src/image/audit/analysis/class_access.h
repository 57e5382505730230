// Who can read what, by the same rules that give a migration's roles their rights.
#pragma once

#include "core/plan/plan.h"
#include "image/audit/analysis/analysis.h"

namespace tf::analysis {

std::vector<ClassAccess> findClassAccess(const Model& model, const Plan& plan, const EngineLimits& limits);

}  // namespace tf::analysis
