// The names that the second catalog format adds to a plan of the first.
#pragma once

#include "core/plan/plan.h"

namespace tf {

// The plan with that format's catalog tables and names, and nothing else of it. The names that it has stay.
Plan withSecondFormatNames(Plan plan, const EngineLimits& limits);

}  // namespace tf
