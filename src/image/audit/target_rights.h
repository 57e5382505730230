// Compares a target's roles and grants with those that the source's classes call for.
#pragma once

#include "core/base/findings.h"
#include "core/dialects/structure.h"
#include "core/plan/roles.h"

namespace tf {

void compareRights(const Plan& plan, const std::vector<Role>& roles, const Structure& planned, const Structure& live,
                   Findings& findings);

}  // namespace tf
