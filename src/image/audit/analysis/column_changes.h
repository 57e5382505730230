// Where a plan departs from the source's own names and from its items' natural types.
#pragma once

#include "core/dialects/dialect.h"
#include "image/audit/analysis/analysis.h"

namespace tf::analysis {

// By cause, the least expected first.
std::vector<Rename> findRenames(const Model& model, const Plan& plan, const EngineLimits& limits);

// `fitted` is `draft` after fitPlanToData().
std::vector<Fallback> findFallbacks(const Model& model, const Plan& draft, const Plan& fitted, const Dialect& dialect);

}  // namespace tf::analysis
