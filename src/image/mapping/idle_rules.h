// Finds rules that are valid but do nothing, which their author would otherwise take to be in force.
#pragma once

#include "core/plan/plan.h"
#include "image/mapping/field_rules.h"

namespace tf {

// Those that the drafted plan shows. It has a table for each set of the model.
void reportIdleRules(const FieldRules& rules, const Model& model, const Plan& plan, Findings& findings);

}  // namespace tf
